//! What is on the desk, and the config for it.

use std::fmt::Write;

use crate::model::chip::{Bias, Duty, Model, built_in, built_in_models};
use crate::model::panel::Panel;
use crate::tools::cli::prompt::{OnEnter, Prompt, Stopped, agrees, ask_with_default};
use crate::tools::verify::{key_rows, key_rows_question, rows_to_scan};
use crate::util::{Keyword, list, quoted, suggestion};

/// Each ready board's name and config. The first is the default.
const BOARDS: [(&str, &str); 2] = [
    (
        "ht1621-six-digit",
        include_str!("../../../config/boards/ht1621-six-digit.toml"),
    ),
    (
        "ht1621-desk-clock",
        include_str!("../../../config/boards/ht1621-desk-clock.toml"),
    ),
];

pub const PI_VOLTS: f64 = 3.3;
pub const DEFAULT_CHOICE: Choice = Choice::Board(BOARDS[0].1);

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
pub fn is_ready_board(panel: &Panel) -> bool {
    BOARDS
        .iter()
        .any(|(_, board)| panel.source.config.contains(board))
}

/// Too low a supply only makes the glass pale, so the Pi's lower one comes first.
pub fn usual_supply(model: &Model) -> f64 {
    match model.supply_volts {
        Some([least, _]) if least <= PI_VOLTS => PI_VOLTS,
        _ => 5.0,
    }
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

    pub fn ask(prompt: &mut dyn Prompt) -> Result<Self, Stopped> {
        prompt.tell(&format!(
            "Ready boards, whose glass is known: {} (the same, with a knob and a buzzer)\nChips: {}",
            list(BOARDS.map(|(name, _)| name)),
            list(built_in_models().map(|model| model.name))
        ));
        ask_with_default(prompt, "Which do you have?", BOARDS[0].0, |typed| {
            Self::board(typed).or_else(|_| Self::chip(typed))
        })
    }

    /// Whether the panel has this chip, or this board's.
    pub fn is_for(&self, panel: &Panel) -> bool {
        let name = &panel.chips[0].model.name;
        self.default_config()
            .contains(&format!("model = \"{name}\""))
    }

    /// As if every answer were Enter.
    pub fn default_config(&self) -> String {
        match self {
            Self::Board(config) => (*config).to_owned(),
            Self::Chip(model) => Fittings::usual(model).config(model),
        }
    }

    pub fn ask_for_config(&self, prompt: &mut dyn Prompt) -> Result<String, Stopped> {
        let Self::Chip(model) = self else {
            return Ok(self.default_config());
        };
        let mut fittings = Fittings::usual(model);
        fittings.ask(model, prompt)?;
        Ok(fittings.config(model))
    }
}

impl Fittings {
    fn usual(model: &Model) -> Self {
        Self {
            duty: model.usual_duty(),
            key_rows: None,
            has_backlight: false,
        }
    }

    fn ask(&mut self, model: &Model, prompt: &mut dyn Prompt) -> Result<(), Stopped> {
        if model.duty.len() > 1 {
            let question = format!(
                "\nWhich duty has the glass? That counts its common (COM) pins: 1/4 is four. One of {}:",
                list(model.duty.keys().rev())
            );
            self.duty = ask_with_default(prompt, &question, self.duty.word(), |typed| {
                let duty = Duty::from_word(typed).map_err(|error| error.to_string())?;
                model.mode(duty).map_err(|error| error.to_string())?;
                Ok(duty)
            })?;
        }
        if let Some(keys) = &model.keys {
            let rows = ask_with_default(prompt, &key_rows_question(keys), "none", |typed| {
                key_rows(typed, keys)
            })?;
            self.key_rows = rows_to_scan(&rows, keys);
        }
        let place = match model.port_pin(0) {
            Some(pin) => format!("the chip's P1? Its pin {pin} must then not go to the glass."),
            None => "a pin of the Pi?".to_owned(),
        };
        self.has_backlight = agrees(
            prompt,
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
        _ = writeln!(
            text,
            "supply-volts = {:?}      # on VDD. If the glass needs another, change both",
            usual_supply(model)
        );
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
