//! Reads every source once, and says what each element would show.

use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use tokio::task::LocalSet;
use tokio::time::{Instant, timeout_at};

use super::store::Store;
use super::tasks::{RunOptions, Tasks, now};
use super::values_file::ValuesFile;
use crate::model::panel::Value;
use crate::screens::config::Fitted;
use crate::screens::program::Program;
use crate::screens::sources::clock::{self, SystemClock};
use crate::screens::state::{Appliance, Effect, Event};
use crate::util::quoted;

/// Nothing tells that every player has been found, so they get this long.
const TIME_FOR_PLAYERS: Duration = Duration::from_millis(700);
/// For a sensor to report its own timeout.
const MARGIN: Duration = Duration::from_secs(1);

/// A row for each item: its place, what it would show, and where that comes from. No action runs.
pub async fn once(path: &Path, fitted: Fitted, options: &RunOptions) -> Vec<Vec<String>> {
    let (program, Some(layout)) = fitted else {
        return Vec::new();
    };
    let mut system = SystemClock::read();
    system.is_synchronized = program.clock.needs_synchronizing && clock::is_synchronized().await;
    let snapshot = Store::new(options, path).read(ValuesFile::peek);
    let mut appliance = Appliance::new(Rc::clone(&program), system, snapshot, now());
    // No rule comes due once it is stopping.
    appliance.handle(Event::Stop, now());
    LocalSet::new()
        .run_until(gather(&mut appliance, &program, options))
        .await;

    let mut rows = Vec::new();
    for item in layout.all_items() {
        let (value, origin) = appliance.explain(item, &layout.panel);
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

async fn gather(appliance: &mut Appliance, program: &Program, options: &RunOptions) {
    let mut tasks = Tasks::new(options);
    tasks.follow(program);
    tasks.set_environment(appliance.values(), now().moment);
    let start = Instant::now();
    let mut end = start;
    if program.player.is_some() {
        end += TIME_FOR_PLAYERS;
    }
    let mut unread = program.sensors.clone();
    loop {
        // A followed command may say nothing.
        let limits = unread.iter().map(|sensor| start + sensor.limit + MARGIN);
        let end = limits.fold(end, Instant::max);
        let next = timeout_at(end, tasks.events.recv());
        let event = match next.await {
            Ok(Some(event)) if Instant::now() < end => event,
            _ => return,
        };
        if let Event::Reading(sensor, _) = &event {
            unread.retain(|other| *other != **sensor);
        }
        // Of its effects, only the log is written.
        for effect in appliance.handle(event, now()).effects {
            if let Effect::Log(line) = effect {
                line.write();
            }
        }
    }
}
