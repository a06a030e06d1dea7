//! A tiny application. It knows only names and D-Bus, like any other client.

use std::collections::BTreeMap;
use std::time::Duration;

use zbus::Variant;

use crate::api::KeyAction::{Pressed, Repeated};
use crate::api::{Client, KeySignal};
use crate::model::panel::Value;
use crate::tools::cli::report::Outcome;

/// What each preset shows, and its signal strength.
const FM: [(&str, f64); 4] = [
    ("FM  87.9", 0.8),
    ("FM  94.1", 1.0),
    ("FM 101.5 Café del Mar", 0.6),
    ("FM 107.3", 0.4),
];
const AM: [(&str, f64); 2] = [("AM   810", 0.6), ("AM  1440", 0.2)];
const LOUDEST: u8 = 30;
const VOLUME_SHOWN: Duration = Duration::from_secs(2);

/// The state of a make-believe radio.
pub struct Radio {
    on: bool,
    fm: bool,
    preset: usize,
    volume: u8,
    bright: bool,
}

impl Radio {
    pub async fn start(client: &Client) -> Outcome<Self> {
        let radio = Self {
            on: true,
            fm: true,
            preset: 0,
            volume: 12,
            bright: true,
        };
        radio.show(client).await.map(|()| radio)
    }

    fn stations(&self) -> &'static [(&'static str, f64)] {
        if self.fm { &FM } else { &AM }
    }

    /// Acts on a key, and shows the result.
    pub async fn handle_key(&mut self, client: &Client, signal: &KeySignal) -> Outcome {
        match (signal.action, signal.key.as_str()) {
            (Pressed, "power") => {
                self.on = !self.on;
                client
                    .device
                    .set_power(if self.on { "on" } else { "sleep" })
                    .await?;
            }
            _ if !self.on => {}
            (Pressed, "band") => (self.fm, self.preset) = (!self.fm, 0),
            (Pressed, "next") => self.preset = (self.preset + 1) % self.stations().len(),
            (Pressed, "previous") => {
                self.preset = self
                    .preset
                    .checked_sub(1)
                    .unwrap_or(self.stations().len() - 1)
            }
            (Pressed, "light") => {
                self.bright = !self.bright;
                client
                    .base
                    .lights
                    .set_brightness("backlight", if self.bright { 0.8 } else { 0.25 }, 600)
                    .await?;
            }
            (Pressed | Repeated, "up") => self.set_volume(client, self.volume + 1).await?,
            (Pressed | Repeated, "down") => {
                self.set_volume(client, self.volume.saturating_sub(1))
                    .await?
            }
            _ => return Ok(()),
        }
        self.show(client).await
    }

    /// A notice goes by itself, so the station comes back with no timer here.
    async fn set_volume(&mut self, client: &Client, volume: u8) -> Outcome {
        self.volume = volume.min(LOUDEST);
        let text = Value::Text(format!("VOL   {:2}", self.volume));
        Ok(client.show_notice("main", &text, 10, VOLUME_SHOWN).await?)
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
        Ok(client.base.display.update(values).await?)
    }
}
