//! What is on the desk, and the config for it.

use std::fmt::Write;

use super::dialogue::{Dialogue, stopped};
use crate::model::chip::{Bias, Duty, Model, built_in, built_in_models};
use crate::tools::cli::prompt::OnEnter;
use crate::tools::cli::report::{Outcome, note};
use crate::tools::verify::{User, ask_for_key_rows};
use crate::util::{Keyword, list, quoted, suggestion};

/// Each ready board's name and config.
const BOARDS: [(&str, &str); 1] = [(
    "ht1621-six-digit",
    include_str!("../../../config/boards/ht1621-six-digit.toml"),
)];
pub const DEFAULT_BOARD: &str = BOARDS[0].0;

pub enum Choice {
    /// With its config.
    Board(&'static str),
    Chip(Box<Model>),
}

/// What only the user can know of a chip's board.
struct Fittings {
    duty: Duty,
    key_rows: Option<u8>,
    has_backlight: bool,
}

/// Whether this config is still a ready board's.
pub fn is_ready_board(config: &str) -> bool {
    BOARDS.iter().any(|(_, board)| config.contains(board))
}

impl Choice {
    pub fn board(name: &str) -> Result<Self, String> {
        match BOARDS
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name))
        {
            Some((_, config)) => Ok(Self::Board(config)),
            None => Err(format!(
                "there is no ready board {}; {}",
                quoted(name),
                suggestion(name, BOARDS.map(|(own, _)| own))
            )),
        }
    }

    pub fn chip(name: &str) -> Result<Self, String> {
        Ok(Self::Chip(Box::new(
            built_in(name).map_err(|error| error.to_string())?,
        )))
    }

    pub fn ask(dialogue: &Dialogue) -> Outcome<Self> {
        note(&format!(
            "Ready boards, whose glass is known: {}",
            list(BOARDS.map(|(name, _)| name))
        ));
        note(&format!(
            "Chips: {}",
            list(built_in_models().map(|model| model.name))
        ));
        dialogue.ask("Which do you have?", DEFAULT_BOARD, |typed| {
            Self::board(typed).or_else(|_| Self::chip(typed))
        })
    }

    /// Without a dialogue, every answer is its default.
    pub fn config(&self, dialogue: Option<&Dialogue>) -> Outcome<String> {
        let model = match self {
            Self::Board(config) => return Ok((*config).to_owned()),
            Self::Chip(model) => model,
        };
        let mut fittings = Fittings {
            duty: model.usual_duty(),
            key_rows: None,
            has_backlight: false,
        };
        if let Some(dialogue) = dialogue {
            fittings.ask(model, dialogue)?;
        }
        Ok(fittings.config(model))
    }
}

impl Fittings {
    fn ask(&mut self, model: &Model, dialogue: &Dialogue) -> Outcome {
        if model.duty.len() > 1 {
            let question = format!(
                "\nWhich duty has the glass? 1/4 is four commons. One of {}:",
                list(model.duty.keys().rev())
            );
            self.duty = dialogue.ask(&question, self.duty.word(), |typed| {
                let duty = Duty::from_word(typed).map_err(|error| error.to_string())?;
                model
                    .mode(duty)
                    .map(|_| duty)
                    .map_err(|error| error.to_string())
            })?;
        }
        if let Some(keys) = &model.keys {
            let rows = ask_for_key_rows(&mut User::new(dialogue.0.clone()), keys);
            dialogue
                .0
                .wait(std::time::Duration::ZERO)
                .map_err(|_| stopped())?;
            self.key_rows = rows?;
        }
        let place = match model.port_pin(0) {
            Some(pin) => format!("the chip's P1? Its pin {pin} must then not go to the glass."),
            None => "a pin of the Pi?".to_owned(),
        };
        self.has_backlight = dialogue.agrees(
            &format!("\nShall a backlight be switched by {place}"),
            OnEnter::No,
        )?;
        Ok(())
    }

    fn config(&self, model: &Model) -> String {
        let mut text = format!(
            "# Written by `segmentctl setup`. After an edit, run `sudo systemctl reload segmentd`.\n\n[[chip]]\nmodel = \"{}\"\nduty = \"{}\"\n",
            model.name, self.duty
        );
        if !model.bias.is_absent() {
            let bias = if self.duty == Duty::Half {
                Bias::Half
            } else {
                Bias::Third
            };
            _ = writeln!(
                text,
                "bias = \"{bias}\"            # the usual one; the glass's drawing may say otherwise"
            );
        }
        text += "spi = \"/dev/spidev0.0\"\n";
        text += match model.write_address {
            Some(_) => "sce = \"GPIO25\"          # low from power-on\n",
            None => "sce = \"GPIO5\"           # high from power-on\n",
        };
        if model.has_inhb {
            text += "inhb = \"GPIO23\"         # keeps the glass dark through the boot\n";
        }
        if let Some(rows) = self.key_rows {
            _ = writeln!(
                text,
                "sdo = \"GPIO24\"          # wakes the daemon for a key\nkey-rows = {rows}"
            );
        }
        if self.has_backlight {
            let output = if model.port_count() > 0 {
                "port = 1"
            } else {
                "line = \"GPIO18\""
            };
            _ = write!(
                text,
                "\n[light.backlight]\n{output}\n\n[start]\nbacklight = 1\n"
            );
        }
        text
    }
}
