//! Drives the simulated pins by hand, as a careless driver would.

use std::cell::Cell;
use std::rc::Rc;

use super::Simulator;
use crate::model::chip::{Chip, ChipId, Hertz, KeyPosition, Level, PortDrive, Settings, Wiring};
use crate::model::panel::test_panel;
use crate::platform::hardware::{Board, OutputLine, Spi, Watch};
use crate::util::time::Moment;

struct Pins {
    simulator: Simulator,
    chip: Chip,
    wiring: Wiring,
    spi: Box<dyn Spi>,
    sce: Box<OutputLine>,
    time: Rc<Cell<Moment>>,
}

impl Pins {
    fn new(model: &str) -> Self {
        Self::with(model, "")
    }

    fn with(model: &str, rest: &str) -> Self {
        let panel = test_panel(&format!("[[chip]]\nmodel = '{model}'\n{rest}"));
        let time = Rc::new(Cell::new(Moment::default()));
        let wiring = panel.chips[0].wiring.clone();
        let clock = Rc::clone(&time);
        let simulator = Simulator::new(&panel, Rc::new(move || clock.get()), 1);
        Self {
            spi: simulator.spi(&wiring.spi).unwrap(),
            sce: simulator.output(&wiring.sce, Level::Low).unwrap(),
            simulator,
            chip: panel.chips[0].clone(),
            wiring,
            time,
        }
    }

    fn send(&mut self, hertz: u32, address: u8, payload: &[u8]) -> Vec<u8> {
        let mut words: Vec<u8> = payload.iter().map(|byte| byte.reverse_bits()).collect();
        self.spi.set_clock(Hertz(hertz));
        self.spi.write(&[address.reverse_bits()]).unwrap();
        self.sce.set_high().unwrap();
        self.spi.transfer_in_place(&mut words).unwrap();
        self.sce.set_low().unwrap();
        words.into_iter().map(u8::reverse_bits).collect()
    }

    /// From the first frame to the last.
    fn send_settings(&mut self, settings: &Settings) {
        for payload in self
            .chip
            .layout
            .encode(&self.chip.model.image(settings, &Default::default()))
        {
            self.send(100_000, self.chip.model.write_address.unwrap().0, &payload);
        }
    }

    fn sdo_is_low_at(&self, micros: u64) -> bool {
        self.time.set(Moment::from_micros(micros));
        self.simulator
            .input(self.wiring.sdo.as_ref().unwrap(), Watch::Falls)
            .unwrap()
            .is_low()
            .unwrap()
    }
}

#[test]
fn each_protocol_violation_is_reported() {
    for (hertz, address, length, expected) in [
        (100_000, 0x43, 4, "a read while SDO is high"),
        (
            100_000,
            0x42,
            11,
            "a frame of 88 bits, where the layout has 96",
        ),
        (3_200_000, 0x42, 12, "above the limit of 3125000 Hz"),
        (320_000, 0x43, 4, "above the limit of 312000 Hz"),
        (100_000, 0x43, 3, "a read of 3 bytes, not 4"),
    ] {
        let mut pins = Pins::new("BU91520");
        pins.send(hertz, address, &vec![0; length]);
        let violations = pins.simulator.violations();
        assert!(
            violations
                .iter()
                .any(|violation| violation.contains(expected)),
            "{violations:?}"
        );
    }
}

#[test]
fn memory_is_random_after_power_on_and_inhb_must_wait_for_the_frames() {
    let pins = Pins::new("BU91510");
    pins.simulator
        .output(pins.wiring.inhb.as_ref().unwrap(), Level::Low)
        .unwrap()
        .set_high()
        .unwrap();
    assert_eq!(
        pins.simulator.violations(),
        ["INHb rose before every frame was in"]
    );
    let first = pins.simulator.image(ChipId(0)).unwrap().display;
    pins.simulator.circuit().power_cycle();
    assert_ne!(first, pins.simulator.image(ChipId(0)).unwrap().display);
}

#[test]
fn an_address_in_the_wrong_bit_order_is_not_heard() {
    let mut pins = Pins::new("BU91510");
    pins.send(100_000, 0x41_u8.reverse_bits(), &[0]);
    assert!(pins.simulator.violations().is_empty());
    pins.send(100_000, 0x41, &[0]);
    assert_eq!(pins.simulator.violations().len(), 1);
}

#[test]
fn a_request_comes_9840_clocks_after_a_press_and_again_after_each_read() {
    let mut pins = Pins::with("BU91520", "key-rows = 6");
    // INHb low would stop the oscillator.
    let mut inhb = pins
        .simulator
        .output(pins.wiring.inhb.as_ref().unwrap(), Level::Low)
        .unwrap();
    for direction in [0x00, 0x80, 0x40, 0xc0] {
        pins.send(100_000, 0x42, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, direction]);
    }
    inhb.set_high().unwrap();
    pins.simulator
        .circuit()
        .set_key(ChipId(0), KeyPosition::new(25).unwrap(), true);
    assert_eq!(
        (pins.sdo_is_low_at(16_399), pins.sdo_is_low_at(16_400)),
        (false, true)
    );
    assert_eq!(pins.send(100_000, 0x43, &[0; 4]), [0, 0, 0, 2]);
    assert_eq!(
        (pins.sdo_is_low_at(32_799), pins.sdo_is_low_at(32_800)),
        (false, true)
    );
    assert!(pins.simulator.violations().is_empty());
}

#[test]
fn a_key_row_or_a_port_on_the_glasss_pins_is_dc() {
    for (key_rows, ports) in [(6, 0), (0, 1)] {
        let mut pins = Pins::new("BU91520");
        pins.send_settings(&Settings {
            key_rows,
            ports: vec![PortDrive::Low; ports],
            ..pins.chip.settings.clone()
        });
        assert!(pins.simulator.violations()[0].starts_with("DC on the glass: S"));
    }
}

#[test]
fn waking_before_the_memory_is_written_is_seen_unless_inhb_hides_it() {
    for (wiring, violations) in [
        (
            "spi = '/s'\nsce = 1",
            &["it was lit while its memory was undefined"][..],
        ),
        ("", &[]),
    ] {
        let mut pins = Pins::with("BU91510", wiring);
        pins.send_settings(&pins.chip.settings.clone());
        assert_eq!(pins.simulator.violations(), violations);
    }
}

#[test]
fn leaving_within_a_frame_of_sleep_may_cut_an_external_clock() {
    for (micros, violations) in [(1000, 1), (47_000, 0)] {
        let mut pins = Pins::with("BU91510", "external-clock-hz = 32768\nframe-hz = 21");
        pins.send_settings(&pins.chip.settings.clone());
        pins.send_settings(&Settings {
            sleep: Some(0),
            ..pins.chip.settings.clone()
        });
        pins.time.set(Moment::from_micros(micros));
        drop(pins.sce);
        assert_eq!(pins.simulator.violations().len(), violations);
    }
}

#[test]
fn a_switched_clock_may_neither_start_before_oc_nor_stop_while_awake() {
    let mut pins = Pins::with(
        "BU91510",
        "external-clock-hz = 32768\nexternal-clock-line = 26",
    );
    let line = pins.wiring.clock_line.clone().unwrap();
    let mut clock = pins.simulator.output(&line, Level::High).unwrap();
    assert!(pins.simulator.violations()[0].contains("before OC"));
    pins.send_settings(&pins.chip.settings.clone());
    clock.set_low().unwrap();
    assert!(pins.simulator.violations()[1].contains("DC on the glass"));
}

#[test]
fn a_line_can_be_held_only_once_however_it_is_spelled() {
    let pins = Pins::with("BU91510", "spi = '/s'\nsce = 'GPIO25'");
    assert!(
        pins.simulator
            .output(&crate::model::chip::LineName::OnHeader(25), Level::Low)
            .is_err()
    );
}
