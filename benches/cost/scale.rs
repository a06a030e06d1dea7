//! The largest panel beside one with a single chip.

use std::collections::BTreeMap;

use zbus::Variant;

use crate::figures::{at_most, figure, median, micros};
use crate::service::Service;

/// BU91530s at 1/5 duty, each with 55 digits and 5 icons on its 445 segments.
fn full_chips(count: usize) -> String {
    let chip = |chip| {
        let cell = |cell: usize| {
            let strokes = ["a", "b", "c", "d", "e", "f", "g", "dp"]
                .iter()
                .zip(cell * 8 + 1..);
            format!(
                "{{ {} }},\n",
                strokes
                    .map(|(stroke, bit)| format!("{stroke} = 'c{chip}:D{bit}'"))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        let table = format!("[[chip]]\nname = 'c{chip}'\nmodel = 'BU91530'\nduty = '1/5'\n");
        format!(
            "{table}[field.f{chip}]\ncells = [\n{}]\n",
            (0..55).map(cell).collect::<String>()
        )
    };
    let icons = (0..count)
        .flat_map(|chip| (441..=445).map(move |bit| format!("i{chip}-{bit} = 'c{chip}:D{bit}'\n")));
    format!(
        "{}[icon]\n{}",
        (0..count).map(chip).collect::<String>(),
        icons.collect::<String>()
    )
}

pub fn scale() {
    let [one, eight] = [1, 8].map(|count| {
        let config = full_chips(count);
        let starts: Vec<_> = (0..15)
            .map(|_| Service::daemon(&config).start_up.as_secs_f64() * 1e6)
            .collect();
        let Service {
            client, process, ..
        } = &mut Service::daemon(&config);
        let update = |round: usize| {
            let values: BTreeMap<_, _> = (0..count)
                .map(|chip| {
                    (
                        format!("f{chip}"),
                        Variant::new((round % 10).to_string().repeat(55)),
                    )
                })
                .collect();
            micros(|| _ = client.call("Display.Update", &values))
        };
        let updates: Vec<_> = (0..3000).map(update).collect();
        [
            median(&format!("{count} × 445 segments: start-up"), &starts),
            figure(
                &format!("{count} × 445 segments: private memory"),
                process.private_kib(),
                "KiB",
            ),
            median(
                &format!("{count} × 445 segments: update of every digit"),
                &updates,
            ),
        ]
    });
    for (index, name) in ["start-up", "private memory", "update"].iter().enumerate() {
        at_most(
            &format!("{name}, eight chips / one"),
            eight[index] / one[index],
            8.0,
        );
    }
}
