//! Puts a table's names together as fields and icons.

use std::collections::{BTreeMap, BTreeSet};

use super::Choices;
use super::mapping::FieldRange;
use super::names::{Lettering, Meaning};
use super::pin_table::Crossing;
use crate::ctl::draft::Draft;
use crate::panel::MAX_CELLS;
use crate::text::Strokes;

const MOST_COMMONS: u16 = 5;

struct Assembly<'a> {
    choices: &'a Choices,
    fields: Vec<FieldRange>,
    first_common: u16,
    draft: Draft,
    /// Which table cell took each segment, stroke and icon.
    segments: BTreeMap<String, &'a str>,
    strokes: BTreeMap<u16, Vec<(Strokes, &'a str)>>,
    icons: BTreeMap<String, &'a str>,
}

pub fn assemble(crossings: &[Crossing], choices: &Choices) -> Result<Draft, Vec<String>> {
    let lettering = Lettering::new(crossings.iter().map(|crossing| crossing.name.as_str()), choices);
    let meanings: Vec<_> = crossings.iter().map(|crossing| lettering.meaning(&crossing.name)).collect();
    let digit = |meaning: &Meaning| if let Meaning::Strokes { digit, .. } = meaning { Some(*digit) } else { None };
    let digits: BTreeSet<u16> = meanings.iter().flatten().filter_map(digit).collect();
    let all_digits = vec![FieldRange { name: "main".into(), digits: digits.into_iter().collect() }];
    let mut assembly = Assembly {
        fields: if choices.field.is_empty() { all_digits } else { choices.field.clone() },
        first_common: crossings.iter().map(|crossing| crossing.common).fold(1, u16::min),
        draft: Draft::default(),
        segments: BTreeMap::new(),
        strokes: BTreeMap::new(),
        icons: BTreeMap::new(),
        choices,
    };
    let add = |(crossing, meaning): (_, Result<_, _>)| {
        meaning.and_then(|meaning| assembly.add(crossing, meaning)).err().map(|why| Crossing::problem(crossing, why))
    };
    let problems: Vec<String> = crossings.iter().zip(meanings).filter_map(add).collect();
    if problems.is_empty() { Ok(assembly.draft) } else { Err(problems) }
}

impl<'a> Assembly<'a> {
    fn segment(&self, crossing: &Crossing) -> Result<String, String> {
        let Crossing { pin, common, .. } = *crossing;
        let chip_pin =
            self.choices.pins.as_ref().map_or(Some(pin), |pins| pins.0.get(&pin).copied()).filter(|&pin| pin > 0);
        let chip_pin =
            chip_pin.ok_or_else(|| format!("glass pin {pin} has no chip pin; add it to --pins, as in {pin}=S1"))?;
        let in_order = common.checked_add(1 - self.first_common);
        let chip_common = self.choices.commons.as_ref().map_or(in_order, |commons| commons.0.get(&common).copied());
        let chip_common = chip_common.filter(|common| (1..=MOST_COMMONS).contains(common));
        let chip_common = chip_common
            .ok_or_else(|| format!("COM{common} has no chip common from 1 to {MOST_COMMONS}; map it with --commons"))?;
        Ok(format!(
            "{}S{chip_pin}.{chip_common}",
            self.choices.chip.as_ref().map(|chip| format!("{chip}:")).unwrap_or_default()
        ))
    }

    fn add(&mut self, crossing: &'a Crossing, meaning: Meaning) -> Result<(), String> {
        let segment = self.segment(crossing)?;
        if let Some(other) = self.segments.insert(segment.clone(), &crossing.cell) {
            return Err(format!("it and cell {other} are both on {segment}; check the pin numbers"));
        }
        match meaning {
            Meaning::Icon(name) if self.fields.iter().any(|field| field.name == name) => {
                return Err("a field has this name too; use --rename".into());
            }
            Meaning::Icon(name) => {
                let is_renamed = self.choices.rename.iter().any(|(old, _)| old.eq_ignore_ascii_case(&crossing.name));
                if let Some(other) = self.icons.insert(name.clone(), &crossing.cell).filter(|_| !is_renamed) {
                    return Err(format!(
                        "cell {other} has the same name; change one, or light both as one icon with --rename {0}={name}",
                        crossing.name
                    ));
                }
                self.draft.icons.entry(name).or_default().push(segment);
            }
            Meaning::Strokes { digit, strokes } => {
                let given = self.strokes.entry(digit).or_default();
                if let Some((twice, other)) = given.iter().find(|(given, _)| given.overlaps(strokes)) {
                    return Err(format!(
                        "cell {other} is stroke {} of digit {digit} too; correct one",
                        *twice & strokes
                    ));
                }
                given.push((strokes, &crossing.cell));
                let place = self
                    .fields
                    .iter()
                    .find_map(|field| Some((&field.name, field.digits.iter().position(|&other| other == digit)?)));
                let (field, index) = place.filter(|(_, index)| *index < MAX_CELLS).ok_or_else(|| {
                    format!(
                        "digit {digit} is in no field of up to {MAX_CELLS} cells; add one, as in --field extra={digit}"
                    )
                })?;
                self.draft.add_stroke(field, index + 1, strokes, segment);
            }
        }
        Ok(())
    }
}
