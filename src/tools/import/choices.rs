//! What the user says about a table, and the small languages of those options.

use crate::model::panel::MAX_CELLS;
use crate::model::text::Strokes;
use crate::tools::mapping::error::MappingError;
use crate::util::{check_name, numbers, quoted};

const MAX_PINS: usize = 1024;

#[derive(clap::Args, Clone, Default)]
pub struct Choices {
    /// The sheet to read, if several hold a table
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,

    /// The heading of the pin numbers to take, if the table has several [default: the glass's own]
    #[arg(long, value_name = "TEXT")]
    pub pin_heading: Option<String>,

    /// Which chip pin each glass pin is on, as in 5-20=S1-16,21=S30 [default: pin 7 is on S7]
    #[arg(long, value_name = "MAP", value_delimiter = ',', value_parser = Renumbering::parse)]
    pub pins: Vec<Renumbering>,

    /// Which chip common each glass common is on, as in 1-4=4-1 [default: in order]
    #[arg(long, value_name = "MAP", value_delimiter = ',', value_parser = Renumbering::parse)]
    pub commons: Vec<Renumbering>,

    /// The chip's name, on a panel with several
    #[arg(long, value_name = "NAME", value_parser = name)]
    pub chip: Option<String>,

    /// A field and its digits from left to right, as in clock=1-4 or main=8-1 [default: all, as main]
    #[arg(long, value_name = "NAME=DIGITS", value_parser = FieldRange::parse)]
    pub field: Vec<FieldRange>,

    /// Read one name as another, as in COL=2COLON,T1=stereo
    #[arg(long, value_name = "OLD=NEW", value_delimiter = ',', value_parser = pair)]
    pub rename: Vec<(String, String)>,

    /// The names that stand for no segment, as in XX,00
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub empty: Vec<String>,

    /// What the vendor's letters after G mean, as in H=h,J=i,K=j,L=m,M=l,N=k,P=dp; or P=icon
    #[arg(long, value_name = "LETTER=STROKE", value_delimiter = ',', value_parser = letter)]
    pub strokes: Vec<(String, Letter)>,

    /// Names put the stroke first: A1 is stroke a of the first digit
    #[arg(long)]
    pub stroke_first: bool,

    /// The chip of --add counts from SEG0, so its SEG4 is S5.
    #[arg(skip)]
    pub counts_from_seg0: bool,

    /// The pins that the config of --add leaves to the glass, if the table's numbers are the glass's own.
    #[arg(skip)]
    pub free_pins: Option<Vec<u16>>,
}

impl Choices {
    /// Whether any of them says what the table's names mean.
    pub fn explain_names(&self) -> bool {
        let count = self.field.len() + self.rename.len() + self.empty.len() + self.strokes.len();
        count > 0 || self.stroke_first
    }

    /// Whether `--strokes` gives this letter.
    pub fn has_letter(&self, letter: &str) -> bool {
        self.strokes.iter().any(|(given, _)| given == letter)
    }
}

/// What one of the vendor's letters stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Letter {
    Strokes(Strokes),
    Icon,
}

/// One part of a map from the vendor's numbers to the chip's.
#[derive(Clone)]
pub struct Renumbering {
    pub text: String,
    pub pairs: Vec<(u16, u16)>,
    /// The chip's side is written as SEG4, not as S5.
    pub uses_datasheet_names: bool,
}

/// One `--field`.
#[derive(Clone)]
pub struct FieldRange {
    pub name: String,
    /// The A of `A1-4`, for a table with several series of digits.
    pub series: String,
    pub digits: Vec<u16>,
}

/// Splits `OLD=NEW`.
pub fn pair(text: &str) -> Result<(String, String), MappingError> {
    let no_sign =
        || MappingError::BadOption(format!("{} needs an = between its two sides", quoted(text)));
    let (left, right) = text.rsplit_once('=').ok_or_else(no_sign)?;
    Ok((left.trim().to_owned(), right.trim().to_owned()))
}

/// Reads one part of `--strokes`.
pub fn letter(text: &str) -> Result<(String, Letter), MappingError> {
    let (letter, meaning) = pair(text)?;
    let meaning = match Strokes::parse(&meaning) {
        _ if meaning.eq_ignore_ascii_case("icon") => Letter::Icon,
        Ok(strokes) if !strokes.is_empty() => Letter::Strokes(strokes),
        Ok(_) => {
            return Err(MappingError::BadOption(format!(
                "name a stroke after {letter}="
            )));
        }
        Err(error) => return Err(MappingError::BadOption(error.to_string())),
    };
    Ok((letter.to_uppercase(), meaning))
}

fn name(text: &str) -> Result<String, MappingError> {
    check_name(text)?;
    Ok(text.to_owned())
}

impl Renumbering {
    pub fn parse(text: &str) -> Result<Self, MappingError> {
        let (from, to) = pair(text)?;
        let uses_datasheet_names = to.to_uppercase().starts_with("SEG");
        let from = numbers(&from, MAX_PINS)?;
        let to = numbers(&to, MAX_PINS)?;
        if from.len() != to.len() {
            let sides = format!("{} on the left and {} on the right", from.len(), to.len());
            return Err(MappingError::BadOption(format!(
                "{} has {sides}; make them equal",
                quoted(text)
            )));
        }
        Ok(Self {
            text: text.to_owned(),
            pairs: from.into_iter().zip(to).collect(),
            uses_datasheet_names,
        })
    }
}

impl FieldRange {
    pub fn parse(text: &str) -> Result<Self, MappingError> {
        let (field, digits) = pair(text)?;
        let series = digits
            .chars()
            .take_while(|c| c.is_alphabetic())
            .collect::<String>()
            .to_uppercase();
        Ok(Self {
            name: name(&field)?,
            series,
            digits: numbers(&digits, MAX_CELLS)?,
        })
    }
}
