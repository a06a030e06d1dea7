//! Groups a table's digits into fields.

use std::collections::BTreeSet;

use super::choices::FieldRange;
use super::names::Digit;
use super::questions::{AnsweringOption, Question};
use crate::model::panel::MAX_CELLS;
use crate::tools::mapping::error::MappingError;
use crate::util::{list, ranges};

/// Without `--field`, each series of digits is a field.
pub fn fields(
    digits: &BTreeSet<&Digit>,
    given: &[FieldRange],
) -> Result<Vec<(String, Vec<Digit>)>, MappingError> {
    let series: BTreeSet<&str> = digits.iter().map(|digit| digit.series.as_str()).collect();
    if given.is_empty() {
        let name = |own: &str| {
            if series.len() == 1 || own.is_empty() {
                "main".to_owned()
            } else {
                own.to_lowercase()
            }
        };
        let of_series = |own: &str| {
            digits
                .iter()
                .filter(|digit| digit.series == own)
                .map(|&digit| digit.clone())
                .collect()
        };
        return Ok(series
            .iter()
            .map(|own| (name(own), of_series(own)))
            .collect());
    }
    let mut fields: Vec<(String, Vec<Digit>)> = Vec::new();
    for field in given {
        let own = if series.len() == 1 {
            series.first().copied().unwrap_or_default()
        } else {
            &field.series
        };
        let wanted: Vec<Digit> = field
            .digits
            .iter()
            .map(|&number| Digit {
                series: own.to_owned(),
                number,
            })
            .collect();
        if !wanted.iter().any(|digit| digits.contains(digit)) {
            let suggestion = format!("its digits are {}", list(digits));
            return Err(MappingError::MatchesNothing {
                option: format!("--field {}", field.name),
                suggestion,
            });
        }
        let repeats = |(name, others): &(String, Vec<Digit>)| {
            *name == field.name || others.iter().any(|digit| wanted.contains(digit))
        };
        if fields.iter().any(repeats) || wanted.iter().collect::<BTreeSet<_>>().len() < wanted.len()
        {
            return Err(MappingError::BadOption(format!(
                "--field {} repeats a name or a digit; give each once",
                field.name
            )));
        }
        fields.push((field.name.clone(), wanted));
    }
    Ok(fields)
}

/// Asks about the digits that no `--field` takes.
pub fn unassigned_question(
    digits: &BTreeSet<&Digit>,
    fields: &[(String, Vec<Digit>)],
) -> Option<Question> {
    let unassigned: Vec<&&Digit> = digits
        .iter()
        .filter(|digit| fields.iter().all(|(_, own)| !own.contains(digit)))
        .collect();
    let series = &unassigned.first()?.series;
    let numbers = unassigned
        .iter()
        .filter(|digit| digit.series == *series)
        .take(MAX_CELLS)
        .map(|digit| digit.number);
    let subject = format!("{series}{}", ranges(numbers));
    let text = format!("no field has the digits {subject}; what is theirs called?");
    Some(Question {
        option: AnsweringOption::Field,
        text,
        subject,
        guess: format!("field{}", fields.len() + 1),
    })
}
