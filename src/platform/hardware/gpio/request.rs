//! Requests lines: through version 1 of the kernel's interface where it has that, and through version 2 elsewhere.

use std::path::PathBuf;

use super::edges::WatchedLine;
use super::find::{CONSUMER, Found, busy, fault, find, refused};
use super::polled::PolledLine;
use super::v1::{self, V1Output};
use super::v2::{self, V2Output};
use crate::model::chip::{Level, LineName};
use crate::platform::hardware::board::{Fault, InputLine, OutputLine, Watch};

/// What `doctor` can tell of a line.
pub struct LineStatus {
    pub node: PathBuf,
    /// A segmentd holds the line.
    pub ours: bool,
    pub level: Option<Level>,
}

fn find_free(name: &LineName) -> Result<Found, Fault> {
    let line = find(name)?;
    match &line.holder {
        Some(holder) => Err(busy(name, holder)),
        None => Ok(line),
    }
}

/// The one name that all spellings of this line come to.
pub fn identify(name: &LineName) -> Result<LineName, Fault> {
    let line = find(name)?;
    Ok(LineName::OnChip(
        line.node.display().to_string(),
        line.offset,
    ))
}

pub fn request_output(name: &LineName, first: Level) -> Result<Box<OutputLine>, Fault> {
    let line = find_free(name)?;
    Ok(match &line.v1 {
        Some(handle) => Box::new(V1Output::request(handle, name, first, CONSUMER)?),
        None => Box::new(V2Output::request(&line, first, CONSUMER)?),
    })
}

pub fn request_input(name: &LineName, watch: Watch) -> Result<Box<dyn InputLine>, Fault> {
    input(&find_free(name)?, watch, CONSUMER)
}

fn input(line: &Found, watch: Watch, consumer: &str) -> Result<Box<dyn InputLine>, Fault> {
    let refusal = match input_with_edges(line, watch, consumer) {
        Ok(input) => return Ok(input),
        Err(refusal) => refusal,
    };
    // If the line can be had without edges, it is the interrupt that it lacks.
    let plain = match &line.v1 {
        Some(handle) => v1::plain_input(handle, watch, consumer),
        None => v2::plain_input(line, watch, consumer),
    };
    let Some(read_level) = plain else {
        return Err(refusal);
    };
    let advice = match watch {
        Watch::Button(_) => return Ok(Box::new(PolledLine::new(read_level, &line.name)?)),
        Watch::BothEdges(_) => "a knob moves too fast to be polled; move it to the Pi's own pins",
        Watch::Falls => "so is of no use as sdo; remove sdo to poll the keys through MISO",
    };
    Err(fault(
        &line.name,
        format!(
            "it has no interrupt, and {advice}, or wire the expander's interrupt and give it in its overlay"
        ),
    ))
}

fn input_with_edges(
    line: &Found,
    watch: Watch,
    consumer: &str,
) -> Result<Box<dyn InputLine>, Fault> {
    let name = &line.name;
    let by_v2 = || v2::input(line, watch, consumer);
    let Some(handle) = &line.v1 else {
        let request = by_v2().map_err(|error| refused(name, error))?;
        return Ok(Box::new(WatchedLine::new(request, name)?));
    };
    // Version 1 queues 16 edges, and a contact can bounce more often during one display write.
    if watch != Watch::Falls
        && let Ok(request) = by_v2()
    {
        return Ok(Box::new(WatchedLine::new(request, name)?));
    }
    let events = v1::input(handle, watch, consumer).map_err(|error| refused(name, error))?;
    Ok(Box::new(WatchedLine::new(events, name)?))
}

/// Drives nothing. With `sample`, a free line is read as an input.
pub fn inspect_line(name: &LineName, sample: Option<Watch>) -> Result<LineStatus, Fault> {
    let line = find(name)?;
    let level = match (&line.holder, sample) {
        (Some(holder), _) if holder != CONSUMER => return Err(busy(name, holder)),
        (None, Some(watch)) => Some(Level::high_if(
            input(&line, watch, "segmentctl")?.is_high()?,
        )),
        _ => None,
    };
    Ok(LineStatus {
        ours: line.holder.is_some(),
        node: line.node,
        level,
    })
}
