//! Reads every source once, and says what each element would show.

use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use jiff::Timestamp;
use tokio::task::LocalSet;
use tokio::time::{Instant, timeout_at};

use super::store::Store;
use super::tasks::{RunOptions, TaskEvent, Tasks};
use super::values_file::ValuesFile;
use crate::model::panel::{Panel, Value};
use crate::screens::program::Program;
use crate::screens::sources::clock::{self, SystemClock};
use crate::screens::sources::time_zone::system_time_zone;
use crate::screens::state::State;
use crate::util::quoted;
use crate::util::time::monotonic_now;

/// Nothing tells that every player has been found, so they get this long.
const TIME_FOR_PLAYERS: Duration = Duration::from_millis(700);

/// A row for each item: its place, what it would show, and where that comes from. No action runs.
pub async fn once(
    path: &Path,
    program: Program,
    panel: Panel,
    options: &RunOptions,
) -> Vec<Vec<String>> {
    let program = Rc::new(program);
    let system = SystemClock {
        time_zone: system_time_zone(),
        is_synchronized: program.clock.needs_synchronizing && clock::is_synchronized().await,
    };
    let mut state = State::new(Rc::clone(&program), Rc::new(panel), system);
    Store::new(options.state_folder.as_deref(), path).restore(
        &mut state,
        ValuesFile::peek,
        monotonic_now(),
    );
    LocalSet::new().run_until(gather(&mut state, options)).await;

    let now = monotonic_now();
    state.advance_readings(Timestamp::now(), now);
    for line in state.log.take_lines() {
        line.write();
    }
    let mut rows = Vec::new();
    for item in program.all_items() {
        let (value, origin) = state.explain(item, now);
        let shown = match value {
            Some(Value::Text(text)) => quoted(&text),
            Some(Value::On(true)) => "on".to_owned(),
            Some(Value::On(false)) => "off".to_owned(),
            Some(Value::Level(level)) => format!("{:.0}%", level * 100.0),
            _ => "not set".to_owned(),
        };
        rows.push(vec![item.place.clone(), shown, origin]);
    }
    rows
}

async fn gather(state: &mut State, options: &RunOptions) {
    let mut tasks = Tasks::start(state, options);
    let end = Instant::now()
        + state
            .program
            .player
            .as_ref()
            .map_or(Duration::ZERO, |_| TIME_FOR_PLAYERS);
    let mut unread = state.program.sensors.clone();
    loop {
        let event = if unread.is_empty() {
            timeout_at(end, tasks.events.recv()).await.ok().flatten()
        } else {
            tasks.events.recv().await
        };
        let Some(event) = event else { return };
        if let TaskEvent::Sensor(sensor, _) = &event {
            unread.retain(|other| *other != **sensor);
        }
        event.apply(state);
    }
}
