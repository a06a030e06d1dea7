//! Does what the keys are bound to.

use std::collections::BTreeSet;
use std::time::Duration;

use tokio::task::spawn_local;

use super::news::{News, Teller, log};
use crate::client::KeySignal;
use crate::engine::KeyAction;
use crate::screens::plan::{Action, Plan};
use crate::screens::players::mpris::Buses;
use crate::screens::players::track::{PlayerCommand, Players};
use crate::screens::sources::command::run_command;
use crate::screens::state::turns::Turns;
use crate::time::Moment;

/// For this long after a key, the player may still tell of an older volume.
const VOLUME_LAG: Duration = Duration::from_millis(1000);

/// What the keys have set going.
pub struct Actions {
    buses: Buses,
    teller: Teller,
    /// The bindings whose commands are running.
    running: BTreeSet<usize>,
    /// The keys that are down, and have not been held yet.
    tapping: BTreeSet<String>,
    last_volume: Option<(f64, Moment)>,
}

impl Actions {
    pub fn new(buses: Buses, teller: Teller) -> Self {
        Self {
            buses,
            teller,
            running: BTreeSet::new(),
            tapping: BTreeSet::new(),
            last_volume: None,
        }
    }

    pub fn note_done(&mut self, binding: usize) {
        self.running.remove(&binding);
    }

    pub fn hear(
        &mut self,
        signal: &KeySignal,
        plan: &Plan,
        players: &Players,
        turns: &mut Turns,
        now: Moment,
    ) {
        let is_tap = match signal.action {
            KeyAction::Pressed => self.tapping.insert(signal.key.clone()),
            KeyAction::Held | KeyAction::Released => self.tapping.remove(&signal.key),
            KeyAction::Repeated => false,
        };
        for (index, binding) in plan.bindings.iter().enumerate() {
            if binding.key != signal.key
                || !binding.on.contains(&signal.action)
                || (binding.is_tap && !is_tap)
            {
                continue;
            }
            match &binding.action {
                Action::Step(by) => turns.step(*by, now),
                Action::Player(command) => {
                    let step = plan
                        .player
                        .as_ref()
                        .map_or(0.0, |player| player.volume_step);
                    self.tell_player(*command, step, players, now);
                }
                Action::Run { command, limit } if self.running.insert(index) => {
                    let (command, limit, teller) = (command.clone(), *limit, self.teller.clone());
                    spawn_local(async move {
                        if let Err(error) = run_command(&command, limit, false).await {
                            log(&error.to_string());
                        }
                        _ = teller.send(News::Done(index));
                    });
                }
                Action::Run { .. } => {}
            }
        }
    }

    fn tell_player(&mut self, command: PlayerCommand, step: f64, players: &Players, now: Moment) {
        let Some((id, track)) = players.current() else {
            return;
        };
        let change = match command {
            PlayerCommand::VolumeUp => Some(step),
            PlayerCommand::VolumeDown => Some(-step),
            _ => None,
        };
        let aimed = self
            .last_volume
            .filter(|(_, at)| now.since(*at) < VOLUME_LAG)
            .map(|(volume, _)| volume);
        let volume = change
            .zip(aimed.or(track.volume))
            .map(|(change, volume)| ((volume + change) * 100.0).round().clamp(0.0, 100.0) / 100.0);
        if change.is_some() && volume.is_none() {
            return;
        }
        self.last_volume = volume.map(|volume| (volume, now)).or(self.last_volume);
        let (buses, id, teller) = (self.buses.clone(), id.clone(), self.teller.clone());
        spawn_local(async move {
            match (
                buses
                    .command(&id, command, volume.unwrap_or_default())
                    .await,
                volume,
            ) {
                (Ok(()), Some(volume)) => _ = teller.send(News::Volume(volume)),
                (Ok(()), None) => {}
                (Err(error), _) => log(&format!("the player did not take {command}: {error}")),
            }
        });
    }
}
