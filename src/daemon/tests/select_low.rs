//! The HT1621 and the BU9795A against interpreters of their commands, written from the datasheets' facts. They see only
//! the select's level and the bytes on the bus, and share nothing with the chip files or the simulator.

use std::cell::RefCell;
use std::path::Path;

use embedded_hal::digital::{ErrorType, OutputPin};
use fastrand::Rng;

use super::*;
use crate::api::Power;
use crate::model::chip::{Hertz, Level, LineName};
use crate::platform::hardware::{Board, InputLine, OutputLine, Spi, Watch, spi_bus_by_exchange};

/// What both families remember.
#[derive(Default)]
struct Chip {
    is_rohm: bool,
    /// By address, with COM0 highest.
    memory: Vec<u32>,
    commons: usize,
    is_third_bias: bool,
    has_clock: bool,
    is_on: bool,
    is_all_off: bool,
    resets: u32,
    /// The bits since the select fell.
    selected: Option<Vec<bool>>,
    seconds_on_the_wire: f64,
    /// What the glass showed after each transfer.
    seen: Vec<Vec<u32>>,
}

fn number(bits: &[bool]) -> u32 {
    bits.iter()
        .fold(0, |number, &bit| number << 1 | u32::from(bit))
}

impl Chip {
    fn power_on(&mut self, random: &mut Rng) {
        let size = if self.is_rohm { 35 } else { 32 };
        self.memory = (0..size).map(|_| random.u32(..16)).collect();
        self.commons = if self.is_rohm { 4 } else { random.usize(2..=4) };
        (self.has_clock, self.is_on, self.is_all_off) = (self.is_rohm, false, false);
    }

    fn glass(&self) -> Vec<u32> {
        let mask = if self.is_on && !self.is_all_off {
            0xf0 >> self.commons & 0xf
        } else {
            0
        };
        self.memory.iter().map(|nibble| nibble & mask).collect()
    }

    /// The address wraps, which is the worse of the two cases for the HT1621.
    fn write(&mut self, address: u32, bits: &[bool]) {
        let size = self.memory.len();
        for (offset, nibble) in bits.chunks_exact(4).enumerate() {
            self.memory[(address as usize + offset) % size] = number(nibble);
        }
    }

    fn holtek(&mut self, bits: &[bool]) {
        if number(&bits[..3]) == 0b101 {
            return self.write(number(&bits[3..9]), &bits[9..]);
        }
        assert_eq!(number(&bits[..3]), 0b100);
        for command in bits[3..].chunks_exact(9) {
            match number(&command[..8]) {
                0x00 => self.has_clock = false,
                0x01 => self.has_clock = true,
                0x02 => self.is_on = false,
                0x03 => self.is_on = true,
                code @ 0x20..=0x2b => {
                    (self.commons, self.is_third_bias) =
                        (2 + (code as usize >> 2 & 3), code & 1 == 1)
                }
                0x08 | 0x18..=0x1b | 0xe3 => {}
                code => panic!("the command {code:08b}"),
            }
            assert!(self.has_clock || !self.is_on, "bias without a clock");
        }
    }

    fn rohm(&mut self, bits: &[bool]) {
        for (index, byte) in bits.chunks_exact(8).enumerate() {
            let mut address = None;
            match number(&byte[1..]) {
                code @ 0x00..=0x1f => address = Some(code),
                // Normal current.
                0x22 => {}
                code @ 0x40..=0x5f => {
                    assert!(code & 8 != 0, "display off leaves DC on some boards");
                    (self.is_on, self.is_third_bias) = (true, code & 4 == 0);
                }
                // The internal clock and no blinking.
                0x68 | 0x70 => {}
                0x6a => (self.is_on, self.resets) = (false, self.resets + 1),
                code @ (0x7c | 0x7d) => self.is_all_off = code & 1 == 1,
                code => panic!("the command {code:07b}"),
            }
            if !byte[0] {
                return self.write(address.unwrap(), &bits[8 * (index + 1)..]);
            }
        }
    }
}

#[derive(Clone)]
struct Pins(Rc<RefCell<Chip>>, Hertz);

impl Pins {
    fn exchange(&mut self, bytes: &mut [u8]) -> Result<(), Fault> {
        let mut chip = self.0.borrow_mut();
        assert!(self.1.0 <= if chip.is_rohm { 2_500_000 } else { 150_000 });
        chip.seconds_on_the_wire += 8.0 * bytes.len() as f64 / f64::from(self.1.0);
        if let Some(bits) = &mut chip.selected {
            assert!(bits.is_empty(), "a pause within a transfer");
            bits.extend(
                bytes
                    .iter()
                    .flat_map(|byte| (0..8).map(move |place| byte << place & 0x80 != 0)),
            );
        }
        Ok(())
    }
}

spi_bus_by_exchange!(Pins);

impl Spi for Pins {
    fn set_clock(&mut self, clock: Hertz) {
        self.1 = clock;
    }
}

struct Select(Rc<RefCell<Chip>>);

impl ErrorType for Select {
    type Error = Fault;
}

impl OutputPin for Select {
    fn set_low(&mut self) -> Result<(), Fault> {
        self.0.borrow_mut().selected = Some(Vec::new());
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Fault> {
        let chip = &mut *self.0.borrow_mut();
        let bits = chip.selected.take().unwrap();
        if chip.is_rohm {
            chip.rohm(&bits);
        } else {
            chip.holtek(&bits);
        }
        chip.seen.push(chip.glass());
        Ok(())
    }
}

impl Board for Pins {
    fn spi(&self, _: &Path) -> Result<Box<dyn Spi>, Fault> {
        Ok(Box::new(self.clone()))
    }

    fn identify(&self, line: &LineName) -> Result<LineName, Fault> {
        Ok(line.clone())
    }

    fn output(&self, _: &LineName, first: Level) -> Result<Box<OutputLine>, Fault> {
        assert_eq!(first, Level::High);
        Ok(Box::new(Select(Rc::clone(&self.0))))
    }

    fn input(&self, _: &LineName, _: Watch) -> Result<Box<dyn InputLine>, Fault> {
        Err(Fault::new("it has no inputs"))
    }

    fn wait(&self, _: Duration) {}
}

fn connect(config: &str, random: &mut Rng) -> (Driver, Rc<RefCell<Chip>>, Rc<Cell<Moment>>) {
    let chip = Rc::new(RefCell::new(Chip {
        is_rohm: config.contains("BU9795"),
        ..Chip::default()
    }));
    chip.borrow_mut().power_on(random);
    let time = Rc::new(Cell::new(Moment::from_micros(1)));
    let shared = Rc::clone(&time);
    let engine = Engine::new(test_panel(config), time.get());
    let board = Rc::new(Pins(Rc::clone(&chip), Hertz(u32::MAX)));
    let mut driver = Driver::new(
        engine,
        board,
        Rc::new(move || shared.get()),
        Trace::default(),
    );
    driver.connect().unwrap();
    (driver, chip, time)
}

fn set(driver: &mut Driver, name: &str, value: Value) {
    let element = driver.engine.panel().find(name).unwrap();
    let now = driver.now();
    driver
        .engine
        .set(LayerId::Base, vec![(element, value)], Duration::ZERO, now)
        .unwrap();
}

fn drive_at_random(model: &str, addresses: std::ops::Range<usize>, commons: usize, bias: &str) {
    let mut random = Rng::with_seed(commons as u64);
    let places: Vec<_> = addresses
        .flat_map(|address| (0..commons).map(move |common| (address, common)))
        .collect();
    let icons: String = places
        .iter()
        .map(|(address, common)| {
            format!(
                "seg{address}-com{common} = 'S{}.{}'\n",
                address + 1,
                common + 1
            )
        })
        .collect();
    let config = format!(
        "[[chip]]\nmodel = '{model}'\nduty = '1/{commons}'\nbias = '{bias}'\n[icon]\n{icons}"
    );
    let (mut driver, chip, time) = connect(&config, &mut random);
    let dark = vec![0; chip.borrow().memory.len()];
    let mut picture = dark.clone();
    let mut power = Power::On;
    for _ in 0..300 {
        let before = chip.borrow().glass();
        let mut may_go_dark = false;
        chip.borrow_mut().seconds_on_the_wire = 0.0;
        match random.u8(..5) {
            0 | 1 => {
                picture.clone_from(&dark);
                for &(address, common) in &places {
                    let is_lit = random.bool();
                    picture[address] |= u32::from(is_lit) << (3 - common);
                    set(
                        &mut driver,
                        &format!("seg{address}-com{common}"),
                        Value::On(is_lit),
                    );
                }
            }
            2 => {
                power = random
                    .choice([Power::On, Power::On, Power::Blank, Power::Sleep])
                    .unwrap();
                driver.engine.set_power(power, time.get());
            }
            3 => _ = driver.reconfigure(test_panel(&config), |_| {}).unwrap(),
            _ => {
                may_go_dark = random.bool();
                if may_go_dark {
                    chip.borrow_mut().power_on(&mut random);
                }
                time.set(time.get() + Duration::from_secs(2));
            }
        }
        driver.step(None);
        let chip = &mut *chip.borrow_mut();
        let wanted = if power == Power::On { &picture } else { &dark };
        assert_eq!(chip.glass(), *wanted, "{model}");
        for seen in chip.seen.drain(..) {
            assert!(
                seen == before || seen == *wanted || (may_go_dark && seen == dark),
                "{model} flickers"
            );
        }
        assert_eq!((chip.commons, chip.is_third_bias), (commons, bias == "1/3"));
        assert_eq!(chip.has_clock, chip.is_rohm || power != Power::Sleep);
        assert!(chip.seconds_on_the_wire < 0.003 && chip.selected.is_none());
    }
    driver.stop();
    let chip = chip.borrow();
    assert_eq!(
        (chip.glass(), chip.is_on, chip.resets),
        (dark, chip.is_rohm, chip.is_rohm.into())
    );
}

#[test]
fn an_interpreter_sees_each_picture_power_change_and_refresh_as_meant() {
    drive_at_random("HT1621", 0..32, 4, "1/3");
    drive_at_random("HT1621B", 0..32, 3, "1/3");
    drive_at_random("TM1621", 0..32, 2, "1/2");
    drive_at_random("BU9795AKV", 0..35, 4, "1/3");
    drive_at_random("BU9795AFV", 4..31, 4, "1/2");
}

#[test]
fn the_six_digit_module_gets_the_memory_that_another_driver_gives_it() {
    let (mut driver, chip, _) = connect(
        include_str!("../../../config/boards/ht1621-six-digit.toml"),
        &mut Rng::with_seed(0),
    );
    // Gordebeke and Leijnen's pdc6x1_ht1621 sends these bytes for 123456.
    let mut theirs = Chip {
        memory: vec![0; 32],
        ..Chip::default()
    };
    let bytes: [u8; 8] = [0xa0, 0x2f, 0xad, 0xb1, 0xbd, 0x1f, 0x30, 0x00];
    theirs.holtek(
        &bytes
            .iter()
            .flat_map(|byte| (0..8).map(move |place| byte << place & 0x80 != 0))
            .collect::<Vec<_>>(),
    );
    set(&mut driver, "main", text("123456"));
    driver.step(None);
    assert_eq!(chip.borrow().glass()[..12], theirs.memory[..12]);

    // COM0 of the addresses 0, 2 and 4 are the last three points, and of 6, 8 and 10 the bars from the bottom.
    set(&mut driver, "main", text("1234.56"));
    set(&mut driver, "battery", Value::Level(0.34));
    driver.step(None);
    let marks = [0, 2, 4, 6, 8, 10].map(|address| chip.borrow().glass()[address] >> 3);
    assert_eq!(marks, [0, 1, 0, 1, 0, 0]);
}
