//! `segmentctl blink`.

use super::arguments::state;
use super::report::{Outcome, bad_input};
use crate::api::{Client, ClientError};
use crate::model::panel::{ElementType, Kind, MAX_CELLS};
use crate::model::text::Strokes;
use crate::util::{counted, numbers};

/// Make a field, an icon, a bar or a light blink, or stop it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  segmentctl blink main on
  segmentctl blink clock --strokes colon
  segmentctl blink clock --cells 3-4")]
pub struct BlinkArgs {
    /// Its name in the config
    name: String,
    /// on or off [default: on]
    #[arg(value_parser = state)]
    state: Option<bool>,
    /// Only these cells of a field, counted from 1, as in 3-4 or 1,4
    #[arg(long, value_name = "CELLS")]
    cells: Option<String>,
    /// Only these strokes, as in colon or a,d
    #[arg(long, value_name = "NAMES", value_parser = Strokes::parse)]
    strokes: Option<Strokes>,
}

impl BlinkArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let is_on = self.state.unwrap_or(true);
        if !is_on || (self.cells.is_none() && self.strokes.is_none()) {
            return Ok(client.base.display.set_blink(&self.name, is_on).await?);
        }
        let panel = client.running().await?.panel;
        let id = panel
            .find_kind(&self.name, ElementType::Field)
            .map_err(ClientError::from)?;
        let Kind::Field(field) = &panel[id].kind else {
            return Ok(());
        };
        let cells = &field.line.cells;
        let chosen = self
            .cells
            .as_deref()
            .map(|text| numbers(text, MAX_CELLS))
            .transpose()
            .map_err(bad_input)?;
        if let Some(beyond) = chosen
            .iter()
            .flatten()
            .find(|&&number| !(1..=cells.len()).contains(&number.into()))
        {
            let size = counted(cells.len(), "cell");
            return Err(bad_input(format!(
                "{} has no cell {beyond}; it has {size}, counted from 1",
                self.name
            )));
        }
        let mut mask = Vec::new();
        let mut lacking = self.strokes.unwrap_or_default();
        for (number, cell) in (1..).zip(cells) {
            mask.push(match self.strokes {
                _ if chosen
                    .as_ref()
                    .is_some_and(|chosen| !chosen.contains(&number)) =>
                {
                    String::new()
                }
                None => "*".to_owned(),
                Some(strokes) => {
                    lacking = lacking.without(cell.strokes());
                    (strokes & cell.strokes()).to_string()
                }
            });
        }
        if !lacking.is_empty() {
            return Err(bad_input(format!(
                "none of those cells of {} has {lacking}; choose strokes that they have",
                self.name
            )));
        }
        Ok(client
            .base
            .display
            .set_blink_strokes(&self.name, &mask)
            .await?)
    }
}
