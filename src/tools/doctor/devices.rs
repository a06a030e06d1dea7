//! Checks the nodes and lines that a panel needs.

use std::path::Path;

use super::diagnosis::Diagnosis;
use crate::api::KeyFault;
use crate::model::chip::{Chip, Level, LineName};
use crate::model::panel::{Generation, InputKind, Panel, refuse_real_pins};
use crate::platform::files::service_may_open_device;
use crate::platform::hardware::{Watch, check_spi, inspect_line, this_pi};

/// Raspberry Pi OS's kernels have both drivers, but only one of them serves the header.
fn persist_switch(generation: Generation) -> &'static str {
    match generation {
        Generation::Pi5 => "/sys/module/pinctrl_rp1/parameters/persist_gpio_outputs",
        Generation::UpToPi3 | Generation::Pi4 => {
            "/sys/module/pinctrl_bcm2835/parameters/persist_gpio_outputs"
        }
    }
}

/// How to read an input, and the level that it should not rest at.
#[derive(Clone, Copy)]
struct RestingLevel<'a> {
    watch: Watch,
    /// A knob's line may rest at either.
    wrong: Option<Level>,
    meaning: &'a str,
}

/// Gathers the diagnoses.
struct Doctor {
    /// A healthy daemon is using these very devices.
    are_in_use: bool,
    diagnoses: Vec<Diagnosis>,
}

/// With `are_in_use`, a healthy daemon holds these very devices.
pub fn check(panel: &Panel, are_in_use: bool) -> Vec<Diagnosis> {
    let mut doctor = Doctor {
        are_in_use,
        diagnoses: Vec::new(),
    };
    let refusals = this_pi()
        .map(|pi| panel.problems_on(pi))
        .unwrap_or_default();
    if !refusals.is_empty() {
        // Even a look at such a line could take it from the Pi.
        return refusals
            .iter()
            .map(|problem| Diagnosis::fail("pins", format!("line {problem}")))
            .collect();
    }
    for chip in &panel.chips {
        doctor.check_chip(chip);
    }
    for input in &panel.inputs {
        let check = format!("{} {}", input.noun(), input.name);
        let wrong = match input.kind {
            InputKind::Button { active, .. } => Some(active),
            InputKind::Knob { .. } => None,
        };
        let meaning = "it reads as pressed; check its wiring, active and pull";
        let resting = Some(RestingLevel {
            watch: Watch::of(input),
            wrong,
            meaning,
        });
        for line in &input.lines {
            doctor.check_line(&check, line, resting);
        }
    }
    for lamp in &panel.lamps {
        doctor.check_line("light", &lamp.line, None);
    }
    if panel.keys.iter().any(|key| key.code.is_some()) {
        let node = Path::new("/dev/uinput");
        doctor.diagnoses.push(if node.exists() {
            Diagnosis::of(
                "key codes",
                service_may_open_device(node).map(|()| node.display()),
            )
        } else {
            Diagnosis::fail(
                "key codes",
                "/dev/uinput is missing; load it with `modprobe uinput`",
            )
        });
    }
    if panel
        .chips
        .iter()
        .any(|chip| chip.wiring.inhb.is_some() && !chip.wiring.is_placeholder)
        || !panel.lamps.is_empty()
    {
        doctor.diagnoses.push(after_a_stop(panel));
    }
    doctor.diagnoses
}

fn after_a_stop(panel: &Panel) -> Diagnosis {
    let switch =
        this_pi().and_then(|pi| std::fs::read_to_string(persist_switch(pi.generation)).ok());
    let remark = if switch.is_some_and(|switch| switch.trim() == "Y") {
        "this kernel keeps a released output as it is, so a [stop] screen stays lit, and so does the last reading of a \
         daemon that is killed"
    } else if panel.stop.is_empty() {
        "this kernel makes a released output an input, so with a pull-down on INHb the glass goes dark when the daemon \
         ends"
    } else {
        "this kernel makes a released output an input, so the [stop] screen goes dark; tie INHb high and remove inhb"
    };
    Diagnosis::note("after a stop", remark)
}

impl Doctor {
    fn check_chip(&mut self, chip: &Chip) {
        let label = chip.label();
        let wiring = &chip.wiring;
        self.diagnoses.push(Diagnosis::of(
            &format!("{label} layout"),
            refuse_real_pins(chip).map_or(
                Ok("may reach real pins; `sudo segmentctl verify` checks it on the board"),
                Err,
            ),
        ));
        if wiring.is_placeholder {
            return;
        }
        let check = format!("{label} spi");
        self.diagnoses.push(match check_spi(&wiring.spi) {
            // Our own rights are not the service's.
            Err(fault) if !fault.is_denied => Diagnosis::fail(&check, fault),
            _ => Diagnosis::of(
                &check,
                service_may_open_device(&wiring.spi).map(|()| wiring.spi.display()),
            ),
        });
        self.check_line(&format!("{label} sce"), &wiring.sce, None);
        if let Some(inhb) = &wiring.inhb {
            self.check_line(&format!("{label} inhb"), inhb, None);
        }
        if let Some(line) = &wiring.clock_line {
            self.check_line(&format!("{label} external-clock-line"), line, None);
        }
        if let Some(sdo) = &wiring.sdo {
            let why = format!(
                "{} (a key press that nobody has read also holds it low)",
                KeyFault::StuckLow.diagnosis()
            );
            self.check_line(
                &format!("{label} sdo"),
                sdo,
                Some(RestingLevel {
                    watch: Watch::Falls,
                    wrong: Some(Level::Low),
                    meaning: &why,
                }),
            );
        }
    }

    fn check_line(&mut self, check: &str, line: &LineName, resting: Option<RestingLevel>) {
        let status = inspect_line(line, resting.map(|resting| resting.watch));
        let diagnosis = match (status, resting) {
            (Err(fault), _) if fault.is_denied && self.are_in_use => {
                Diagnosis::ok(check, format!("{line}, held by segmentd"))
            }
            (Err(fault), _) if fault.is_denied => Diagnosis::note(
                check,
                format!("{line}: you may not look; run `sudo segmentctl doctor`"),
            ),
            (Err(fault), _) => Diagnosis::fail(check, fault),
            (Ok(status), Some(resting))
                if resting.wrong.is_some() && status.level == resting.wrong =>
            {
                Diagnosis::fail(check, resting.meaning)
            }
            (Ok(status), _) => {
                let found = format!(
                    "{line} on {}, {}",
                    status.node.display(),
                    if status.ours {
                        "held by segmentd"
                    } else {
                        "free"
                    }
                );
                Diagnosis::of(check, service_may_open_device(&status.node).map(|()| found))
            }
        };
        self.diagnoses.push(diagnosis);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_pi_5_is_judged_by_the_rp1_driver() {
        let is_rp1 = |generation| persist_switch(generation).contains("pinctrl_rp1");
        assert_eq!(
            [Generation::UpToPi3, Generation::Pi4, Generation::Pi5].map(is_rp1),
            [false, false, true]
        );
    }
}
