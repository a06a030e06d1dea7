//! What actions do. Those that reach outside become effects.

use tracing::warn;

use super::rotation::ScreenRotation;
use crate::screens::plan::{Action, Job, OpenSource, Plan, ValueChange};
use crate::screens::players::{PlayerId, PlayerRequest, Players};
use crate::screens::sources::command::Environment;
use crate::screens::values::NamedValue;
use crate::util::time::Moment;

/// Something to do outside.
pub enum Effect {
    PlayerRequest(PlayerId, PlayerRequest),
    Run(Job, Environment),
    WakePanel,
}

/// The parts of the state that actions touch.
pub struct Actor<'a> {
    pub plan: &'a Plan,
    pub players: &'a Players,
    pub values: &'a mut [NamedValue],
    pub rotation: &'a mut ScreenRotation,
    pub effects: &'a mut Vec<Effect>,
}

/// Values reach commands only in this way.
pub fn environment(values: &[NamedValue], now: Moment) -> Environment {
    values
        .iter()
        .map(|value| (value.variable(), value.setting.meaning(now)))
        .collect()
}

impl Actor<'_> {
    pub fn act(&mut self, action: &Action, is_fast: bool, now: Moment) {
        match action {
            Action::Screen(destination) => self.rotation.go_to(*destination, now),
            Action::Run(job) => self
                .effects
                .push(Effect::Run(job.clone(), environment(self.values, now))),
            Action::Player(command) => {
                if let (Some(player), Some(settings)) =
                    (self.players.key_target(), &self.plan.player)
                {
                    self.effects.push(Effect::PlayerRequest(
                        player.clone(),
                        command.request(settings.volume_step),
                    ));
                }
            }
            Action::Open(address) => self.open(address, now),
            Action::Change(value, change) => {
                let setting = &mut self.values[value.0].setting;
                match change {
                    ValueChange::Up => setting.step(1, is_fast),
                    ValueChange::Down => setting.step(-1, is_fast),
                    ValueChange::Toggle => setting.turn(!setting.is_on(), now),
                    ValueChange::Start => setting.turn(true, now),
                    ValueChange::Cancel => setting.turn(false, now),
                }
            }
        }
    }

    fn open(&mut self, address: &OpenSource, now: Moment) {
        let address = match address {
            OpenSource::Fixed(address) => address.clone(),
            OpenSource::Choice(value) => self.values[value.0].setting.meaning(now),
        };
        match self.players.open_target() {
            Some(player) => self.effects.push(Effect::PlayerRequest(
                player.clone(),
                PlayerRequest::Open(address),
            )),
            None => {
                warn!("no player is there to open anything; start one, or set mpd under [player]")
            }
        }
    }
}
