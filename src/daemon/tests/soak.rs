//! Mixed requests, keys, faults, reloads and restarts, against a model that shares no code with the engine.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;
use crate::api::Power;
use crate::daemon::engine::{Audience, Closed, LayerNumber};
use crate::platform::sim::Injected;
use crate::util::Keyword;

const DIGITS: [&str; 10] = [
    "abcdef", "bc", "abdeg", "abcdg", "bcfg", "acdfg", "acdefg", "abc", "abcdefg", "abcdfg",
];
/// Longer than the slowest retry, the refresh and the doubt about SDO together.
const HEALING_MS: u64 = 6000;

type Entries = BTreeMap<&'static str, Value>;

struct Layer {
    id: LayerNumber,
    owner: u8,
    priority: i32,
    timeout: Option<Duration>,
    touched: Moment,
    layer_id: Entries,
}

struct Model {
    base: Entries,
    layers: Vec<Layer>,
    power: Power,
    /// The config has the icon `left`, which starts lit.
    has_icon: bool,
}

impl Model {
    fn top(&self, name: &str) -> Option<&Value> {
        let layer = self
            .layers
            .iter()
            .filter(|layer| layer.layer_id.contains_key(name))
            .max_by_key(|layer| (layer.priority, layer.id));
        layer.map_or(&self.base, |layer| &layer.layer_id).get(name)
    }

    fn level(&self, name: &str) -> f64 {
        if let Some(Value::Level(level)) = self.top(name) {
            *level
        } else {
            0.0
        }
    }

    fn outputs(&self) -> (Vec<usize>, Vec<f64>) {
        let mut lit = Vec::new();
        if let Some(Value::Text(digits)) = self.top("main") {
            for (cell, digit) in digits.bytes().enumerate() {
                lit.extend(
                    DIGITS[usize::from(digit - b'0')]
                        .bytes()
                        .map(|stroke| 9 + cell * 8 + usize::from(stroke - b'a')),
                );
            }
        }
        lit.extend((self.top("left") == Some(&Value::On(true))).then_some(41));
        lit.extend((45..).take((self.level("level") * 4.0) as usize));
        lit.retain(|_| self.power == Power::On);
        (
            lit,
            vec![
                if self.power == Power::Sleep {
                    0.0
                } else {
                    self.level("back")
                },
                self.level("led"),
            ],
        )
    }
}

struct Soak {
    rig: Rig,
    wiring: &'static str,
    carried_over: u64,
    model: Model,
    random: Rng,
    held: BTreeMap<String, Audience>,
    presses: u64,
    /// Those of earlier runs.
    faults: u64,
    /// From here on the glass must match. `None` during a fault.
    healed_at: Option<Moment>,
}

impl Soak {
    fn write(&mut self) {
        let quarters = Value::Level(f64::from(self.random.u8(..=4)) / 4.0);
        let (name, value) = match self.random.u8(..6) {
            0 if self.model.has_icon => ("left", Value::On(self.random.bool())),
            1 => ("level", quarters),
            2 => ("back", quarters),
            3 => ("led", Value::Level(self.random.bool().into())),
            _ => (
                "main",
                Value::Text((self.random.u16(..10_000) >> self.random.u8(..12)).to_string()),
            ),
        };
        let index = self.random.usize(..=self.model.layers.len());
        let layer = self.model.layers.get_mut(index);
        let layer_id = layer
            .as_ref()
            .map_or(LayerId::Base, |layer| LayerId::Opened(layer.id));
        if self.rig.try_set(layer_id, name, value.clone(), 0).is_ok() {
            layer
                .map_or(&mut self.model.base, |layer| {
                    layer.touched = self.rig.time.get();
                    &mut layer.layer_id
                })
                .insert(name, value);
        }
    }

    fn change_layers(&mut self) {
        let owner = self.random.u8(..3);
        let now = self.rig.time.get();
        let engine = &mut self.rig.driver.engine;
        let layers = &mut self.model.layers;
        match self.random.u8(..8) {
            0 => {
                engine.client_left(&client(&owner.to_string()), now);
                layers.retain(|layer| layer.owner != owner);
            }
            1 | 2 if !layers.is_empty() => engine.close_layer(
                layers.remove(self.random.usize(..layers.len())).id,
                Closed::Asked,
                now,
            ),
            _ => {
                let priority = self.random.i32(-1..2);
                let timeout = self
                    .random
                    .bool()
                    .then(|| Duration::from_millis(self.random.u64(1..3000)));
                if let Ok(id) =
                    engine
                        .display
                        .open_layer(client(&owner.to_string()), priority, timeout, now)
                {
                    engine.display.take_keys(id, self.random.bool(), now);
                    layers.push(Layer {
                        id,
                        owner,
                        priority,
                        timeout,
                        touched: now,
                        layer_id: Entries::new(),
                    });
                }
            }
        }
        _ = self.rig.driver.flush();
    }

    /// To a config that may have gained or lost an element.
    fn carry_over(&mut self) {
        let has_icon = self.random.bool();
        let config = match has_icon {
            true => config(self.wiring, "[start]\nleft = true"),
            false => config(self.wiring, "").replace("left = 'D41'\n", ""),
        };
        if self.random.bool() {
            self.check_keys();
            self.held.clear();
            self.model.layers.clear();
            self.faults += self.rig.driver.counters.faults;
            self.rig.restart(&config);
        } else if self.rig.try_reload(&config).is_err() {
            return;
        }
        self.carried_over += 1;
        self.model.has_icon = has_icon;
        if has_icon {
            self.model.base.entry("left").or_insert(Value::On(true));
        } else {
            for layer_id in self
                .model
                .layers
                .iter_mut()
                .map(|layer| &mut layer.layer_id)
                .chain([&mut self.model.base])
            {
                layer_id.remove("left");
            }
        }
    }

    fn wait(&mut self, millis: u64) {
        self.rig.run(millis);
        let now = self.rig.time.get();
        self.model.layers.retain(|layer| {
            layer
                .timeout
                .is_none_or(|timeout| now < layer.touched + timeout)
        });
    }

    fn heal(&mut self) {
        self.rig.simulator.circuit().inject(Injected::None, 0);
        self.healed_at = Some(self.rig.time.get() + Duration::from_millis(HEALING_MS));
    }

    fn step(&mut self) {
        match self.random.u16(..2000) {
            0 | 1 => {
                self.rig.simulator.circuit().inject(
                    self.random.choice(Injected::WORDS).unwrap().1,
                    self.random.u64(..20),
                );
                self.healed_at = None;
            }
            2 if self.healed_at.is_some() => {
                self.rig.simulator.circuit().power_cycle();
                self.heal();
            }
            3..30 if self.healed_at.is_none() => self.heal(),
            30..50 => {
                let power = self
                    .random
                    .choice([Power::On, Power::On, Power::On, Power::Blank, Power::Sleep])
                    .unwrap();
                if self
                    .rig
                    .try_request(|engine, now| engine.set_power(power, now))
                    .is_ok()
                {
                    self.model.power = power;
                }
            }
            50..60 => self.carry_over(),
            60..200 => self.change_layers(),
            200..450 => self.rig.key(
                self.random.choice(["a", "b", "c", "d"]).unwrap(),
                self.random.u8(..3) == 0,
            ),
            450..1100 => {
                let millis = self.random.u64(..80);
                self.wait(millis);
            }
            _ => self.write(),
        }
    }

    fn check_keys(&mut self) {
        for KeyEvent {
            action,
            key,
            audience,
            ..
        } in self.rig.key_events()
        {
            match action {
                KeyAction::Pressed => assert_eq!(self.held.insert(key.name, audience), None),
                KeyAction::Released => assert_eq!(self.held.remove(&key.name), Some(audience)),
                KeyAction::Repeated | KeyAction::Held => {
                    assert_eq!(self.held.get(&key.name), Some(&audience))
                }
            }
            self.presses += u64::from(action == KeyAction::Pressed);
        }
    }
}

fn soak(wiring: &'static str, seed: u64, operations: u64) {
    let model = Model {
        base: Entries::new(),
        layers: Vec::new(),
        power: Power::On,
        has_icon: true,
    };
    let rig = Rig::new(&config(wiring, ""));
    let random = Rng::with_seed(seed);
    let mut soak = Soak {
        rig,
        wiring,
        carried_over: 0,
        faults: 0,
        model,
        random,
        held: BTreeMap::new(),
        presses: 0,
        healed_at: Some(Moment::default()),
    };
    for operation in 0..operations {
        soak.step();
        soak.check_keys();
        if operation % 16 == 0 && soak.healed_at.is_some_and(|at| at <= soak.rig.time.get()) {
            assert_eq!(
                soak.rig.outputs(0),
                soak.model.outputs(),
                "after operation {operation}"
            );
        }
    }
    soak.heal();
    for key in ["a", "b", "c", "d"] {
        soak.rig.key(key, false);
    }
    soak.wait(HEALING_MS);
    soak.check_keys();
    assert_eq!(
        (soak.rig.outputs(0), soak.rig.driver.health().word()),
        (soak.model.outputs(), "ok")
    );
    assert_eq!(soak.held, BTreeMap::new());
    let presses = soak.presses;
    let faults = soak.faults + soak.rig.driver.counters.faults;
    assert!(soak.carried_over > operations / 400);
    assert!(
        presses > operations / 200 && faults > 0,
        "too tame: {presses} presses and {faults} faults"
    );
}

#[test]
fn the_glass_follows_the_model_and_presses_pair() {
    soak(WITH_SDO_LINE, 1, 10_000);
    soak(POLLED, 2, 10_000);
}

#[test]
#[ignore = "takes minutes"]
fn a_million_operations_and_faults() {
    soak(WITH_SDO_LINE, 3, 1_000_000);
}
