//! The engine, the wire and the simulated chips together, in simulated time.

mod chips;
mod clock_line;
mod display;
mod faults;
mod keys;
mod layers;
mod lights;
mod lines;
mod reloads;
mod select_low;
mod soak;

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use super::driver::Driver;
use crate::api::KeyAction;
use crate::daemon::engine::{ClientId, Dropped, Engine, Event, KeyEvent, LayerId, Saved};
use crate::model::chip::{ChipId, Settings};
use crate::model::panel::{Kind, Panel, Segment, Value, test_panel};
use crate::platform::hardware::{Fault, Trace};
use crate::platform::sim::Simulator;
use crate::util::time::{Clock, Moment};

/// Four digits with points, wired in order from D9, on a chip whose table is still open for more keys.
fn config(chip: &str, rest: &str) -> String {
    let cell = |first: usize| {
        let strokes = ["a", "b", "c", "d", "e", "f", "g", "dp"]
            .iter()
            .zip(first..);
        format!(
            "{{ {} }},",
            strokes
                .map(|(stroke, bit)| format!("{stroke} = 'D{bit}'"))
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    format!(
        "[[chip]]\nmodel = 'BU91520'\n{chip}\n[field.main]\ncells = [{}]\n\
         [icon]\nleft = 'D41'\nright = 'D42'\n[bar]\nlevel = ['D45', 'D46', 'D47', 'D48']\n\
         [light.back]\nport = 1\ncurve = 'linear'\n[light.led]\nport = 2\nmode = 'switch'\n\
         [key]\na = 'KS5.KI1'\nb = 'KS5.KI2'\nc = 'KS6.KI1'\nd = 'KS6.KI2'\n{rest}",
        [9, 17, 25, 33].map(cell).concat()
    )
}

const WITH_SDO_LINE: &str = "";
const POLLED: &str = "spi = '/dev/spi'\nsce = 25";

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

fn client(name: &str) -> ClientId {
    ClientId(name.into())
}

struct Rig {
    driver: Driver,
    simulator: Simulator,
    time: Rc<Cell<Moment>>,
}

impl Rig {
    fn new(config: &str) -> Self {
        Self::traced(config, Trace::default())
    }

    fn traced(config: &str, trace: Trace) -> Self {
        let panel = test_panel(config);
        let time = Rc::new(Cell::new(Moment::from_micros(1)));
        let shared = Rc::clone(&time);
        let clock: Clock = Rc::new(move || shared.get());
        let simulator = Simulator::new(&panel, Rc::clone(&clock), 7);
        let mut driver = Driver::new(
            Engine::new(panel, clock()),
            Rc::new(simulator.clone()),
            clock,
            trace,
        );
        driver.connect().unwrap();
        Self {
            driver,
            simulator,
            time,
        }
    }

    fn try_reload(&mut self, config: &str) -> Result<Vec<Dropped>, Fault> {
        self.driver.reconfigure(test_panel(config), |panel| {
            self.simulator.circuit().replace_panel(panel)
        })
    }

    fn reload(&mut self, config: &str) -> Vec<Dropped> {
        self.try_reload(config).unwrap()
    }

    /// As after a crash: only what `state.json` holds is left, and the chips go on as they were.
    fn restart(&mut self, config: &str) -> Vec<Dropped> {
        let json = serde_json::to_string(&self.driver.engine.saved()).unwrap();
        let saved: Saved = serde_json::from_str(&json).unwrap();
        self.time.set(self.time.get() + Duration::from_millis(1));
        let (engine, dropped) = Engine::restored(test_panel(config), saved, self.time.get());
        let time = Rc::clone(&self.time);
        self.driver = Driver::new(
            engine,
            Rc::new(self.simulator.clone()),
            Rc::new(move || time.get()),
            Trace::default(),
        );
        self.simulator.circuit().replace_panel(self.panel());
        _ = self.driver.connect();
        dropped
    }

    fn panel(&self) -> &Panel {
        self.driver.engine.panel()
    }

    /// Gives how often the daemon would have woken.
    fn run(&mut self, millis: u64) -> u64 {
        let end = self.time.get() + Duration::from_millis(millis);
        let mut wakes = 0;
        while let Some(due) = self.driver.deadline().filter(|&due| due <= end) {
            self.time.set(due.max(self.time.get()));
            self.driver.step(None);
            wakes += 1;
            assert!(wakes <= 5 * millis + 50, "a busy loop");
        }
        self.time.set(end);
        wakes
    }

    fn try_request<T>(
        &mut self,
        request: impl FnOnce(&mut Engine, Moment) -> T,
    ) -> Result<T, Fault> {
        let result = request(&mut self.driver.engine, self.time.get());
        self.driver.flush().map(|()| result)
    }

    fn request<T>(&mut self, request: impl FnOnce(&mut Engine, Moment) -> T) -> T {
        self.try_request(request).unwrap()
    }

    fn try_set(
        &mut self,
        layer_id: LayerId,
        name: &str,
        value: Value,
        fade_ms: u64,
    ) -> Result<(), Fault> {
        let values = vec![(self.panel().find(name).unwrap(), value)];
        self.try_request(|engine, now| {
            engine
                .set(layer_id, values, Duration::from_millis(fade_ms), now)
                .unwrap()
        })
    }

    fn set_on(&mut self, layer_id: LayerId, name: &str, value: Value) {
        self.try_set(layer_id, name, value, 0).unwrap();
    }

    fn set(&mut self, name: &str, value: Value) {
        self.set_on(LayerId::Base, name, value);
    }

    fn key(&self, name: &str, down: bool) {
        let (chip, position) = self
            .panel()
            .keys
            .iter()
            .find(|key| key.name == name)
            .unwrap()
            .place
            .unwrap();
        self.simulator.circuit().set_key(chip, position, down);
    }

    fn tap(&mut self, name: &str) {
        for down in [true, false] {
            self.key(name, down);
            self.run(150);
        }
    }

    fn key_events(&mut self) -> Vec<KeyEvent> {
        let key = |event| {
            if let Event::Key(key) = event {
                Some(key)
            } else {
                None
            }
        };
        self.driver
            .engine
            .take_events()
            .into_iter()
            .filter_map(key)
            .collect()
    }

    /// Presses and releases since the last call, as `+a -a`.
    fn strokes(&mut self) -> String {
        let stroke = |event: KeyEvent| match event.action {
            KeyAction::Pressed => Some(format!("+{}", event.key.name)),
            KeyAction::Released => Some(format!("-{}", event.key.name)),
            _ => None,
        };
        self.key_events()
            .into_iter()
            .filter_map(stroke)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The numbers of the lit bits, and the ports' duty cycles, as they came over the wire.
    fn outputs(&self, chip: usize) -> (Vec<usize>, Vec<f64>) {
        let image = self.simulator.image(ChipId(chip));
        let (lit, ports) = image
            .map(|image| self.panel().chips[chip].outputs(&image))
            .unwrap_or_default();
        (lit.into_iter().map(|bit| bit.number()).collect(), ports)
    }

    fn lit(&self) -> Vec<usize> {
        self.outputs(0).0
    }

    fn ports(&self) -> Vec<f64> {
        self.outputs(0).1
    }

    fn settings(&self) -> Settings {
        self.panel().chips[0]
            .model
            .settings(&self.simulator.image(ChipId(0)).unwrap())
            .unwrap()
    }

    /// What the field `main` reads as.
    fn shown(&self) -> String {
        let Kind::Field(field) = &self.panel()[self.panel().find("main").unwrap()].kind else {
            unreachable!()
        };
        let is_lit = |segment: Segment| {
            self.outputs(segment.chip.0)
                .0
                .contains(&segment.bit.number())
        };
        field.line.read(&field.lit_strokes(is_lit))
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(self.simulator.violations(), [""; 0]);
        }
    }
}
