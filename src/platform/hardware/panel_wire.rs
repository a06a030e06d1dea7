//! All of a panel's wires: its chips, buttons, knobs and lamps.

use std::cell::Cell;
use std::task::{Context, Poll};
use std::time::Duration;

use super::board::{Board, Fault, InputLine, OutputLine, Watch};
use super::devices::{Devices, OutputRole, Shared};
use super::protocol::ChipBus;
use crate::model::chip::{ChipId, Edge, Level, LineName};
use crate::model::panel::Panel;
use crate::util::time::{Moment, earliest};

/// The datasheets ask for this between the last frame and INHb's rise.
pub const SETTLE_BEFORE_INHB: Duration = Duration::from_micros(10);

/// A light's line, and what it was last set to.
struct LampLine {
    line: Shared<OutputLine>,
    active: Level,
    /// `None` until it is first set, as it may have been taken over.
    is_on: Cell<Option<bool>>,
}

/// A panel's open devices, in the order of its lists.
pub struct Wire {
    chip_buses: Vec<ChipBus>,
    inputs: Vec<Vec<Shared<dyn InputLine>>>,
    lamps: Vec<LampLine>,
    devices: Devices,
}

fn outputs(panel: &Panel) -> impl Iterator<Item = (&LineName, OutputRole)> {
    let lamps = panel
        .lamps
        .iter()
        .map(|lamp| (&lamp.line, OutputRole::Lamp(lamp.active.opposite())));
    let inhbs = panel
        .chips
        .iter()
        .filter_map(|chip| Some((chip.wiring.inhb.as_ref()?, OutputRole::Inhb)));
    lamps.chain(inhbs).chain(panel.chips.iter().map(|chip| {
        (
            &chip.wiring.sce,
            OutputRole::Sce(chip.model.resting_select()),
        )
    }))
}

fn inputs(panel: &Panel) -> impl Iterator<Item = (&LineName, Watch)> {
    let sdos = panel
        .chips
        .iter()
        .filter_map(|chip| Some((chip.wiring.sdo.as_ref()?, Watch::Falls)));
    let contacts = panel
        .inputs
        .iter()
        .flat_map(|input| input.lines.iter().map(|line| (line, Watch::of(input))));
    sdos.chain(contacts)
}

impl Wire {
    /// New outputs start off. Those of `old` are taken over as they are, so that a lit panel stays lit.
    pub fn open(board: &dyn Board, panel: &Panel, old: Option<&Self>) -> Result<Self, Fault> {
        let none = Devices::default();
        let old = old.map_or(&none, |old| &old.devices);
        let mut wire = Self {
            chip_buses: Vec::new(),
            inputs: Vec::new(),
            lamps: Vec::new(),
            devices: Devices::default(),
        };
        let devices = &mut wire.devices;
        // Every SCE is at rest before any clock moves.
        for (line, role) in outputs(panel) {
            devices.output(board, old, line, role)?;
        }
        for chip in &panel.chips {
            let wiring = &chip.wiring;
            let resting_select = chip.model.resting_select();
            let is_taken_over = old.holds(&board.identify(&wiring.sce)?);
            let mut first_frames = Vec::from_iter(chip.model.reset().filter(|_| !is_taken_over));
            if let Some(line) = &wiring.clock_line {
                let is_clocked = old.holds(&board.identify(line)?);
                if is_clocked {
                    devices.output(board, old, line, OutputRole::Clock)?;
                }
                if !(is_clocked && is_taken_over) {
                    first_frames.extend(chip.dark_frames());
                }
            }
            wire.chip_buses.push(ChipBus {
                spi: devices.bus(board, old, &wiring.spi, chip.write_clock)?,
                sce: devices.output(board, old, &wiring.sce, OutputRole::Sce(resting_select))?,
                sdo: wiring
                    .sdo
                    .as_ref()
                    .map(|line| devices.input(board, old, line, Watch::Falls))
                    .transpose()?,
                inhb: wiring
                    .inhb
                    .as_ref()
                    .map(|line| devices.output(board, old, line, OutputRole::Inhb))
                    .transpose()?,
                write_clock: chip.write_clock,
                resting_select,
                clock_line: None,
                first_frames,
            });
        }
        for input in &panel.inputs {
            let lines = input
                .lines
                .iter()
                .map(|line| devices.input(board, old, line, Watch::of(input)));
            wire.inputs.push(lines.collect::<Result<_, _>>()?);
        }
        for lamp in &panel.lamps {
            let role = OutputRole::Lamp(lamp.active.opposite());
            let line = devices.output(board, old, &lamp.line, role)?;
            wire.lamps.push(LampLine {
                line,
                active: lamp.active,
                is_on: Cell::new(None),
            });
        }
        Ok(wire)
    }

    /// Whether `panel` wants one of these lines in another role, so that this wire must be closed first.
    pub fn conflicts_with(&self, board: &dyn Board, panel: &Panel) -> Result<bool, Fault> {
        let mut conflicts = false;
        let clock_lines = panel.chips.iter().flat_map(|chip| &chip.wiring.clock_line);
        for (line, role) in outputs(panel).chain(clock_lines.map(|line| (line, OutputRole::Clock)))
        {
            conflicts |= self.devices.blocks_output(&board.identify(line)?, role);
        }
        for (line, watch) in inputs(panel) {
            conflicts |= self.devices.blocks_input(&board.identify(line)?, watch);
        }
        Ok(conflicts)
    }

    pub fn chip_bus(&self, chip: ChipId) -> &ChipBus {
        &self.chip_buses[chip.0]
    }

    /// The chip must have its OC bit by now: until then the clock's pin is an output.
    /// The line is only requested here, since to request it low could stop the clock of a chip that is awake.
    pub fn start_clock(
        &mut self,
        board: &dyn Board,
        panel: &Panel,
        chip: ChipId,
    ) -> Result<(), Fault> {
        let chip_bus = &mut self.chip_buses[chip.0];
        if let Some(line) = &panel[chip].wiring.clock_line {
            let line = self
                .devices
                .output(board, &Devices::default(), line, OutputRole::Clock)?;
            chip_bus.clock_line = Some(line);
        }
        chip_bus.set_clock_line(Level::High)
    }

    /// Raises INHb. Every chip must have all its frames by now.
    pub fn raise_inhb(&self, board: &dyn Board) -> Result<(), Fault> {
        board.wait(SETTLE_BEFORE_INHB);
        self.devices.raise_inhb()
    }

    /// Lowers every INHb and puts every lamp out, but for those that `successor` has taken over.
    pub fn lower_outputs(&self, successor: Option<&Self>) {
        let none = Devices::default();
        self.devices
            .turn_off(successor.map_or(&none, |wire| &wire.devices));
    }

    /// One state for each light on a line. Only those that change are written.
    pub fn set_lamps(&self, wanted: &[bool]) -> Result<(), Fault> {
        for (lamp, &on) in self.lamps.iter().zip(wanted) {
            if lamp.is_on.replace(Some(on)) != Some(on) {
                lamp.line
                    .borrow_mut()
                    .set_state((on == (lamp.active == Level::High)).into())?;
            }
        }
        Ok(())
    }

    /// The queued edges of a button or a knob, each with the index of its line.
    pub fn take_edges(&self, input: usize) -> Result<Vec<(usize, Edge)>, Fault> {
        let mut edges = Vec::new();
        for (index, line) in self.inputs[input].iter().enumerate() {
            edges.extend(
                line.borrow_mut()
                    .take_edges()?
                    .into_iter()
                    .map(|edge| (index, edge)),
            );
        }
        Ok(edges)
    }

    /// What each line of a button or a knob is at.
    pub fn levels(&self, input: usize) -> Result<Vec<Level>, Fault> {
        self.inputs[input]
            .iter()
            .map(|line| line.borrow_mut().is_high().map(Level::high_if))
            .collect()
    }

    /// Ready when a line of this button or knob has moved.
    pub fn poll_edge(&self, input: usize, context: &mut Context) -> Poll<()> {
        let is_ready = self.inputs[input]
            .iter()
            .any(|line| line.borrow_mut().poll_edge(context).is_ready());
        if is_ready {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    }

    /// When to come back for lines that cannot wake a task.
    pub fn next_edge(&self, input: usize) -> Option<Moment> {
        earliest(
            self.inputs[input]
                .iter()
                .map(|line| line.borrow().next_edge()),
        )
    }
}
