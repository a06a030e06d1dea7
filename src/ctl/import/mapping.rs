//! The small languages of `import`'s options.

use std::collections::BTreeMap;

use crate::panel::check_name;
use crate::words::quoted;

/// From the vendor's numbers to the chip's.
#[derive(Clone)]
pub struct Renumbering(pub BTreeMap<u16, u16>);

#[derive(Clone)]
pub struct FieldRange {
    pub name: String,
    pub digits: Vec<u16>,
}

/// `5`, `5-20` or `S20-S5`.
fn range(text: &str) -> Result<Vec<u16>, String> {
    let number = |text: &str| text.trim().trim_start_matches(char::is_alphabetic).parse::<u16>().ok();
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let (first, last) = number(first)
        .zip(number(last))
        .ok_or_else(|| format!("{} is not a number or a range such as 5-20", quoted(text)))?;
    Ok(if first <= last { (first..=last).collect() } else { (last..=first).rev().collect() })
}

pub fn pair(text: &str) -> Result<(String, String), String> {
    let (left, right) =
        text.split_once('=').ok_or_else(|| format!("{} needs an = between its two sides", quoted(text)))?;
    Ok((left.trim().to_owned(), right.trim().to_owned()))
}

pub fn name(text: &str) -> Result<String, String> {
    check_name(text).map(|()| text.to_owned())
}

impl Renumbering {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut numbers = BTreeMap::new();
        for part in text.split(',') {
            let (from, to) = pair(part)?;
            let (from, to) = (range(&from)?, range(&to)?);
            if from.len() != to.len() {
                return Err(format!(
                    "{} has {} on the left and {} on the right; make them equal",
                    quoted(part),
                    from.len(),
                    to.len()
                ));
            }
            if let Some((twice, _)) = from.into_iter().zip(to).find(|&(from, to)| numbers.insert(from, to).is_some()) {
                return Err(format!("{twice} is mapped twice"));
            }
        }
        Ok(Self(numbers))
    }
}

impl FieldRange {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (field, digits) = pair(text)?;
        Ok(Self { name: name(&field)?, digits: digits.split(',').map(range).collect::<Result<Vec<_>, _>>()?.concat() })
    }
}
