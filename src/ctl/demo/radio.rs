//! A tiny application. It knows only names and D-Bus, like any other client.

use std::collections::BTreeMap;

use zbus::{Message, OwnedObjectPath, Variant};

use crate::ctl::{Client, Outcome};

/// What each preset shows, and its signal strength.
const FM: [(&str, f64); 4] = [("FM  87.9", 0.8), ("FM  94.1", 1.0), ("FM 101.5 Café del Mar", 0.6), ("FM 107.3", 0.4)];
const AM: [(&str, f64); 2] = [("AM   810", 0.6), ("AM  1440", 0.2)];
const LOUDEST: u8 = 30;
const VOLUME_SHOWN_MS: u32 = 2000;

pub struct Radio {
    on: bool,
    fm: bool,
    preset: usize,
    volume: u8,
    bright: bool,
    volume_layer: Option<OwnedObjectPath>,
}

impl Radio {
    pub async fn start(client: &Client) -> Outcome<Self> {
        let radio = Self { on: true, fm: true, preset: 0, volume: 12, bright: true, volume_layer: None };
        radio.show(client).await.map(|()| radio)
    }

    fn stations(&self) -> &'static [(&'static str, f64)] {
        if self.fm { &FM } else { &AM }
    }

    pub async fn hear(&mut self, client: &Client, signal: &Message) -> Outcome {
        let (key, _): (String, u64) = signal.body().deserialize()?;
        let member = signal.header().member().map(|member| member.to_string()).unwrap_or_default();
        match (member.as_str(), key.as_str()) {
            ("KeyPressed", "power") => {
                self.on = !self.on;
                client.set_device("Power", if self.on { "on" } else { "sleep" }.into()).await?;
            }
            _ if !self.on => {}
            ("KeyPressed", "band") => (self.fm, self.preset) = (!self.fm, 0),
            ("KeyPressed", "next") => self.preset = (self.preset + 1) % self.stations().len(),
            ("KeyPressed", "previous") => self.preset = self.preset.checked_sub(1).unwrap_or(self.stations().len() - 1),
            ("KeyPressed", "light") => {
                self.bright = !self.bright;
                client
                    .call("Lights.SetBrightness", &("backlight", if self.bright { 0.8 } else { 0.25 }, 600_u32))
                    .await?;
            }
            ("KeyPressed" | "KeyRepeated", "up") => self.set_volume(client, self.volume + 1).await?,
            ("KeyPressed" | "KeyRepeated", "down") => self.set_volume(client, self.volume.saturating_sub(1)).await?,
            _ => return Ok(()),
        }
        self.show(client).await
    }

    /// On a layer that goes by itself, so the station comes back with no timer here.
    async fn set_volume(&mut self, client: &Client, volume: u8) -> Outcome {
        self.volume = volume.min(LOUDEST);
        let text = ("main", format!("VOL   {:2}", self.volume));
        if let Some(layer) = &self.volume_layer
            && client.call_at(layer, "Display.SetText", &text).await.is_ok()
        {
            return Ok(());
        }
        let layer = self.volume_layer.insert(client.ask("Layers.Open", &(10, VOLUME_SHOWN_MS)).await?);
        client.call_at(layer, "Display.SetText", &text).await.map(drop)
    }

    async fn show(&self, client: &Client) -> Outcome {
        let (name, signal) = self.stations()[self.preset];
        let values: BTreeMap<&str, Variant> = BTreeMap::from([
            ("main", name.into()),
            ("preset", (self.preset + 1).to_string().into()),
            ("signal", signal.into()),
            ("fm", self.fm.into()),
            ("am", (!self.fm).into()),
            ("stereo", (self.fm && signal > 0.5).into()),
            ("rds", (name.len() > 8).into()),
            ("mute", (self.volume == 0).into()),
            ("standby", f64::from(!self.on).into()),
        ]);
        client.call("Display.Update", &values).await
    }
}
