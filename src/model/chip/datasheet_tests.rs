//! Every row of the ROHM datasheets' tables. Bits go by name, so these hold for a corrected layout too.

use super::notation::BitName;
use super::*;
use crate::util::samples::{lacks_references, reference};

/// Each model, its datasheet, and how many rows its control tables and its pin tables have.
const SHEETS: [(&str, &str, usize, usize); 5] = [
    ("BU91510", "BU91510KV-M", 74, 108),
    ("BU91520", "BU91520KV-M", 114, 138),
    ("BU91530", "BU91530KVT-M", 136, 242),
    ("BU91600FUV", "BU91600FV-M", 308, 148),
    ("BU91600FV", "BU91600FV-M", 308, 148),
];

struct Row {
    headings: Vec<String>,
    cells: Vec<String>,
}

/// Every table line that `is_row` accepts, with the last line before it that starts a table.
fn rows(datasheet: &str, is_row: impl Fn(&str) -> bool) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut headings = Vec::new();
    for line in reference(&format!("datasheets/{datasheet}.txt"))
        .lines()
        .filter(|line| line.contains('\t'))
    {
        let cells: Vec<String> = line
            .split('\t')
            .map(|cell| cell.trim().to_owned())
            .collect();
        if is_row(&cells[0]) {
            rows.push(Row {
                headings: headings.clone(),
                cells,
            });
        } else if !["", "..."].contains(&cells[0].as_str()) {
            headings = cells;
        }
    }
    rows
}

fn numbers(text: &str) -> Vec<u32> {
    text.split(|c: char| !c.is_ascii_digit())
        .filter_map(|digits| digits.parse().ok())
        .collect()
}

/// The pin in a name such as `KS1/S56` or `S5/ P1/ G1`.
fn pin_in(name: &str) -> Option<Pin> {
    name.split(['/', ' '])
        .find_map(|part| part.strip_prefix('S')?.parse().ok())
        .map(Pin)
}

impl Row {
    fn table(&self) -> &str {
        self.headings[0]
            .split(|c: char| !c.is_ascii_uppercase())
            .next()
            .unwrap()
    }

    fn width(&self) -> usize {
        self.headings
            .iter()
            .take_while(|heading| heading.starts_with(self.table()) && !heading.contains('/'))
            .count()
    }

    fn levels(&self) -> Vec<bool> {
        self.cells[..self.width()]
            .iter()
            .map(|cell| cell == "1")
            .collect()
    }

    fn text(&self) -> &[String] {
        &self.cells[self.width()..]
    }

    /// The ports, from 1, that the row speaks of. A row about the whole chip gives one.
    fn ports(&self, model: &Model) -> std::ops::RangeInclusive<usize> {
        match (self.table(), &numbers(&self.headings[0])[..]) {
            ("W", _) => 1..=model.pwm_port_count(),
            (_, &[first, last]) => first as usize..=last as usize,
            _ => 1..=1,
        }
    }

    fn bits(&self, port: usize) -> Vec<BitName> {
        let name = |heading: &String| {
            heading
                .split('(')
                .next()
                .unwrap()
                .replace(['n', 'x'], &port.to_string())
        };
        self.headings[..self.width()]
            .iter()
            .map(|heading| BitName::new(&name(heading)).unwrap())
            .collect()
    }

    /// Whether the settings are what the row's text says.
    fn describes(&self, model: &Model, settings: &Settings, port: usize) -> bool {
        let text = self.text();
        let drive = settings.ports.get(port - 1).copied();
        let says = |word: &str| text[0].contains(word);
        let divides = |rate: &Rate, code| {
            let hertz = 600_000.0 / f64::from(*numbers(&text[0]).last().unwrap());
            rate.hertz(Hertz(600_000), code) == Some(hertz)
                && rate.nearest(Hertz(600_000), hertz) == code
        };
        match self.table() {
            "DR" => says(&settings.bias.to_string()),
            "DT" => text[0].to_lowercase().contains(&settings.duty.to_string()),
            "FL" => says("Frame") == (settings.inversion == Inversion::Frame),
            "SC" => says("On") == settings.segments_on,
            "OC" => {
                let pin = pin_in(&self.headings[2].replace(['(', ')'], " ")).unwrap();
                says("External") == settings.external_clock
                    && model.external_clock.as_ref().unwrap().pin == pin
            }
            "FC" => divides(model.frame_rate.as_ref().unwrap(), settings.frame_rate_code),
            "PF" => divides(&model.pwm.as_ref().unwrap().rate, settings.pwm_rate_code),
            "CT" => says(&format!(
                "{:.3}*VDD",
                model
                    .contrast
                    .as_ref()
                    .unwrap()
                    .ratio(settings.contrast_code)
            )),
            "PG" => says("General") == (drive == Some(PortDrive::Low)),
            "EP" => says("External") == (drive == Some(PortDrive::External)),
            "W" => {
                model.duty_cycle(drive.unwrap())
                    == f64::from(numbers(&text[0])[0]) / f64::from(numbers(&text[0])[1])
            }
            "BU" => {
                let rows = model
                    .keys
                    .as_ref()
                    .map_or(0, |keys| keys.matrix().rows.into());
                let awake = text
                    .iter()
                    .skip(3)
                    .take(rows)
                    .filter(|level| *level == "H")
                    .count();
                settings.sleep == (!says("Normal")).then_some(awake as u8)
            }
            "KM" => {
                let (outputs, count) = text.split_at(model.keys.as_ref().unwrap().row_pins.len());
                let pins = model.keys.as_ref().unwrap().row_pins.iter();
                count[0]
                    == (settings.key_rows * model.keys.as_ref().unwrap().matrix().inputs)
                        .to_string()
                    && pins.zip(outputs).all(|(&pin, role)| {
                        model.other_use(settings, pin).is_none() == (pin_in(role) == Some(pin))
                    })
            }
            "P" => self
                .headings
                .iter()
                .zip(&self.cells)
                .filter_map(|(name, role)| Some((pin_in(name)?, role)))
                .all(|(pin, role)| {
                    model.other_use(settings, pin).is_none() == role.starts_with('S')
                }),
            other => panic!("no check for the table {other}"),
        }
    }
}

fn all_ports_in_pwm(model: &Model) -> Image {
    let ports = (0..model.port_count()).map(|port| {
        if port < model.pwm_port_count() {
            PortDrive::Pwm(1)
        } else {
            PortDrive::Low
        }
    });
    model.image(
        &Settings {
            ports: ports.collect(),
            ..model.plain_settings(Duty::Quarter)
        },
        &DisplayBits::default(),
    )
}

fn set_bits(image: &mut Image, bits: impl IntoIterator<Item = (BitName, bool)>) {
    for (bit, level) in bits {
        _ = if level {
            image.control.insert(bit)
        } else {
            image.control.remove(&bit)
        };
    }
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn each_control_table_row_decodes_to_its_meaning_and_is_encoded_as_the_table_says() {
    if lacks_references() {
        return;
    }
    let mut wrong = Vec::new();
    for (name, datasheet, count, _) in SHEETS {
        let model = built_in(name).unwrap();
        let mut table = rows(datasheet, |first| first.parse::<u8>().is_ok());
        table.retain(|row| {
            BitName::new(row.headings[0].split('(').next().unwrap()).is_ok()
                && !["D", "V"].contains(&row.table())
        });
        assert_eq!(table.len(), count, "{name}");
        for (row, port) in table
            .iter()
            .flat_map(|row| row.ports(&model).map(move |port| (row, port)))
        {
            let mut image = all_ports_in_pwm(&model);
            set_bits(&mut image, row.bits(port).into_iter().zip(row.levels()));
            let settings = model.settings(&image).unwrap();

            // Several rows may mean the same, and any of them may be sent.
            let sent = model.image(&settings, &DisplayBits::default()).control;
            let sent: Vec<bool> = row
                .bits(port)
                .iter()
                .map(|bit| sent.contains(bit))
                .collect();
            let is_sent = |twin: &Row| {
                twin.headings == row.headings
                    && twin.levels() == sent
                    && twin.describes(&model, &settings, port)
            };
            if !row.describes(&model, &settings, port) || !table.iter().any(is_sent) {
                wrong.push(format!("{datasheet} {}", row.text()[0]));
            }
        }
    }
    wrong.sort();
    wrong.dedup();
    // Each of these is printed with another row's bits, against the count that the rest of its table keeps.
    assert_eq!(
        wrong,
        [
            "BU91520KV-M (249/256) x T _p",
            "BU91600FV-M (13/256) x Tp",
            "BU91600FV-M (14/256) x Tp"
        ]
    );
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn the_bu91600s_pin_status_table_holds() {
    if lacks_references() {
        return;
    }
    let model = built_in("BU91600FUV").unwrap();
    let mut table = rows("BU91600FV-M", |first| {
        first.starts_with("Sx ") || first.starts_with("Px/Gx ")
    });
    table.retain(|row| row.headings[0] == "P0-P4");
    assert_eq!(table.len(), 16);
    for Row { cells, .. } in table {
        let mut image = all_ports_in_pwm(&model);
        let level = |column: usize| cells[column] == "1";
        let bits = [
            ("P0", cells[0].starts_with("Px")),
            ("PG1", level(1)),
            ("EP1", level(2)),
            ("EP7", level(3)),
        ];
        set_bits(
            &mut image,
            bits.map(|(name, level)| (BitName::new(name).unwrap(), level)),
        );
        let settings = model.settings(&image).unwrap();
        let status = |port: usize| match settings.ports.get(port) {
            None => "Segment Output",
            Some(PortDrive::Pwm(_)) => "Internal PWM Output",
            Some(PortDrive::External) => "External PWM Output",
            Some(PortDrive::Low | PortDrive::High) => "GPO",
        };
        assert_eq!([status(0), status(6)], cells[4..6], "{cells:?}");
        assert_eq!(
            model.other_use(&settings, Pin(36)).is_some(),
            cells[6].starts_with("PWMIN"),
            "{cells:?}"
        );
    }
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn each_pin_table_row_gives_its_display_bits() {
    if lacks_references() {
        return;
    }
    let mut wrong = Vec::new();
    for (name, datasheet, _, count) in SHEETS {
        let model = built_in(name).unwrap();
        let mut table = rows(datasheet, |first| pin_in(first).is_some());
        table.retain(|row| row.headings[1] == "COM1");
        assert_eq!(table.len(), count, "{name}");
        for Row { headings, cells } in table {
            let duty = *model
                .duty
                .keys()
                .find(|duty| duty.commons() == headings.len() - 1)
                .unwrap();
            for (common, printed) in cells.iter().enumerate().skip(1) {
                let pin = pin_in(&cells[0]).unwrap();
                if model
                    .bit_at(duty, pin, common)
                    .map(|bit| bit.to_string())
                    .as_ref()
                    != Some(printed)
                {
                    wrong.push(format!("{duty} {pin}.{common} {printed}"));
                }
            }
        }
    }
    // Three datasheets print D85 twice in this row.
    assert_eq!(wrong, ["1/3 S29.2 D85"; 4]);
}
