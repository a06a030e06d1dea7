//! The open devices, by what they really are: chips may share them, and a reload takes them over.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::board::{Board, Fault, InputLine, OutputLine, Spi, Watch};
use crate::model::chip::{Hertz, Level, LineName};

/// No chip has this address, so it is safe to clock out while SCE is low.
pub const IDLE_BYTE: u8 = 0;

/// A device that several chips, or an old and a new config, may hold.
pub type Shared<T> = Rc<RefCell<Box<T>>>;

/// What an output is for. A line is taken over only in the same role.
#[derive(Clone, Copy, PartialEq)]
pub enum OutputRole {
    /// With the level at which it rests.
    Sce(Level),
    Inhb,
    /// It switches a chip's external clock.
    Clock,
    /// With the level at which it is off.
    Lamp(Level),
}

/// Each method that opens a device first looks for it here, and then among the `old` ones.
#[derive(Default)]
pub struct Devices {
    buses: Vec<(PathBuf, Shared<dyn Spi>)>,
    outputs: Vec<((LineName, OutputRole), Shared<OutputLine>)>,
    inputs: Vec<((LineName, Watch), Shared<dyn InputLine>)>,
}

fn find<K: PartialEq, T: ?Sized>(pool: &[(K, Shared<T>)], key: &K) -> Option<Shared<T>> {
    pool.iter()
        .find(|(known, _)| known == key)
        .map(|(_, device)| Rc::clone(device))
}

/// The device from this pool, or else the one that `old` has, or else a new one.
fn get<K: PartialEq, T: ?Sized>(
    pool: &mut Vec<(K, Shared<T>)>,
    old: &[(K, Shared<T>)],
    key: K,
    open: impl FnOnce() -> Result<Box<T>, Fault>,
) -> Result<Shared<T>, Fault> {
    if let Some(device) = find(pool, &key) {
        return Ok(device);
    }
    let device = match find(old, &key) {
        Some(device) => device,
        None => Rc::new(RefCell::new(open()?)),
    };
    pool.push((key, Rc::clone(&device)));
    Ok(device)
}

impl Devices {
    /// Opens a spidev node once, however many chips are on it.
    pub fn bus(
        &mut self,
        board: &dyn Board,
        old: &Self,
        path: &Path,
        clock: Hertz,
    ) -> Result<Shared<dyn Spi>, Fault> {
        get(&mut self.buses, &old.buses, path.to_owned(), || {
            let mut spi = board.spi(path)?;
            // The Pi's controllers settle the clock's resting level only when a transfer starts.
            spi.set_clock(clock);
            spi.write(&[IDLE_BYTE])?;
            Ok(spi)
        })
    }

    /// Takes the line over from `old` if that holds it, and else requests it.
    pub fn output(
        &mut self,
        board: &dyn Board,
        old: &Self,
        line: &LineName,
        role: OutputRole,
    ) -> Result<Shared<OutputLine>, Fault> {
        let first = match role {
            OutputRole::Sce(resting) | OutputRole::Lamp(resting) => resting,
            OutputRole::Inhb => Level::Low,
            OutputRole::Clock => Level::High,
        };
        get(
            &mut self.outputs,
            &old.outputs,
            (board.identify(line)?, role),
            || board.output(line, first),
        )
    }

    pub fn input(
        &mut self,
        board: &dyn Board,
        old: &Self,
        line: &LineName,
        watch: Watch,
    ) -> Result<Shared<dyn InputLine>, Fault> {
        get(
            &mut self.inputs,
            &old.inputs,
            (board.identify(line)?, watch),
            || board.input(line, watch),
        )
    }

    /// Whether this line is held, but not as an output in this role.
    pub fn blocks_output(&self, line: &LineName, role: OutputRole) -> bool {
        self.holds(line) && find(&self.outputs, &(line.clone(), role)).is_none()
    }

    /// Whether the line is held in a way that this input cannot take over.
    pub fn blocks_input(&self, line: &LineName, watch: Watch) -> bool {
        self.holds(line) && find(&self.inputs, &(line.clone(), watch)).is_none()
    }

    pub fn holds(&self, line: &LineName) -> bool {
        self.outputs.iter().any(|((held, _), _)| held == line)
            || self.inputs.iter().any(|((held, _), _)| held == line)
    }

    pub fn raise_inhb(&self) -> Result<(), Fault> {
        for (_, line) in self
            .outputs
            .iter()
            .filter(|((_, role), _)| *role == OutputRole::Inhb)
        {
            line.borrow_mut().set_high()?;
        }
        Ok(())
    }

    /// Turns off every INHb and lamp, but for those that `successor` has taken over.
    pub fn turn_off(&self, successor: &Self) {
        for (key, line) in &self.outputs {
            let off = match key.1 {
                OutputRole::Sce(_) | OutputRole::Clock => continue,
                OutputRole::Inhb => Level::Low,
                OutputRole::Lamp(off) => off,
            };
            if find(&successor.outputs, key).is_none() {
                // They are being given up, and the other lines matter whether or not this one works.
                _ = line.borrow_mut().set_state((off == Level::High).into());
            }
        }
    }
}
