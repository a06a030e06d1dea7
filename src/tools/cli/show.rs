//! What `text`, `number`, `icon`, `bar` and `light` share: where a value goes, and for how long.

use std::time::Duration;

use super::arguments::span;
use super::report::{Outcome, bad_input, note};
use crate::api::{Client, ClientError, OwnLayer};
use crate::model::panel::{ElementType, Value};

/// Above what applications usually take.
const NOTICE_PRIORITY: i32 = 1000;

#[derive(clap::Args, Clone, Copy)]
pub struct Delivery {
    /// Show each line of standard input as it comes
    #[arg(long)]
    pub stdin: bool,

    /// Show it over whatever is there for this long, as in 3s, and return at once
    #[arg(long = "for", value_name = "TIME", value_parser = span)]
    span: Option<Duration>,

    /// With --for, how high it lies [default: 1000]. With --stdin alone, use a layer that goes with the pipe
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    priority: Option<i32>,
}

/// One element, and how values reach it.
pub struct Target<'a> {
    pub client: &'a Client,
    pub element_type: ElementType,
    pub name: &'a str,
    pub delivery: Delivery,
    pub fade_ms: u32,
    /// Opened when it is first needed.
    pub layer: Option<OwnLayer>,
}

impl Delivery {
    pub fn is_for_a_while(self) -> bool {
        self.span.is_some()
    }

    pub fn is_for_the_base(self) -> bool {
        self.span.is_none() && self.priority.is_none()
    }

    /// The element that values will go to in this way.
    pub fn to<'a>(
        self,
        client: &'a Client,
        element_type: ElementType,
        name: &'a str,
    ) -> Target<'a> {
        Target {
            client,
            element_type,
            name,
            delivery: self,
            fade_ms: 0,
            layer: None,
        }
    }
}

impl Target<'_> {
    /// A bar and a light take the same values, so only the config tells them apart.
    pub async fn require(&self) -> Result<(), ClientError> {
        self.client
            .running()
            .await?
            .panel
            .find_kind(self.name, self.element_type)?;
        Ok(())
    }

    /// Sends the value, and says so if it cannot be seen.
    pub async fn show_once(mut self, value: Value) -> Outcome {
        if self.delivery.span.is_some() {
            self.require().await?;
            return Ok(self.send(&value).await?);
        }
        if self.delivery.priority.is_some() {
            return Err(bad_input(
                "a layer goes when its client does, so --priority needs --for or --stdin",
            ));
        }
        self.send(&value).await?;
        self.warn_if_covered().await;
        Ok(())
    }

    /// Sends one value: as a notice, to our layer, or to the base.
    pub async fn send(&mut self, value: &Value) -> Result<(), ClientError> {
        let Delivery { span, priority, .. } = self.delivery;
        if let Some(span) = span {
            return self
                .client
                .show_notice(self.name, value, priority.unwrap_or(NOTICE_PRIORITY), span)
                .await;
        }
        if self.layer.is_none()
            && let Some(priority) = priority
        {
            self.layer = Some(self.client.open_layer(priority).await?);
        }
        let proxies = self
            .layer
            .as_ref()
            .map_or(&self.client.base, |layer| &layer.proxies);
        let sent = match *value {
            Value::Text(ref text) => proxies.display.set_text(self.name, text).await,
            Value::Number { value, decimals } => {
                proxies.display.set_number(self.name, value, decimals).await
            }
            Value::On(on) => proxies.display.set_icon(self.name, on).await,
            Value::Level(level) if self.element_type == ElementType::Bar => {
                proxies.display.set_bar(self.name, level).await
            }
            Value::Level(level) => {
                proxies
                    .lights
                    .set_brightness(self.name, level, self.fade_ms)
                    .await
            }
            Value::Strokes(_) => return proxies.update([(self.name, value)]).await,
        };
        Ok(sent?)
    }

    /// A write to the base succeeds under a layer, but cannot be seen.
    pub async fn warn_if_covered(&self) {
        let Ok((layers, _)) = self.client.layers().await else {
            return;
        };
        let mut covers = layers
            .into_iter()
            .filter(|layer| layer.elements.iter().any(|name| name == self.name));
        if let Some(owner) = covers.find_map(|layer| layer.owner) {
            let owner = self.client.describe(&owner).await;
            note(&format!(
                "{} is set, but a layer of {owner} covers it; add --for 5s to show it on top",
                self.name
            ));
        }
    }
}
