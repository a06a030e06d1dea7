//! What one action wants of a player, before it is known which player, and which order that takes.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::station::{Station, Verdict};
use super::step::Step;
use super::volume::VolumeControl;
use crate::screens::players::{Order, PlayerCommand, PlayerId, Track};
use crate::screens::program::{ActionKind, OpenSource};
use crate::screens::values::NamedValue;
use crate::util::time::Moment;

/// A key that acts later than this is a surprise. An alarm may have to outwait a boot.
pub const KEY_TIMEOUT: Duration = Duration::from_secs(10);
const OPEN_TIMEOUT: Duration = Duration::from_secs(20);
const SEEK_SECONDS: i32 = 5;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Wish {
    Order(Order),
    /// By this part of the full volume.
    TurnVolume(f64),
    Mute,
    Open(Station),
}

/// A wish on its way.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub wish: Wish,
    /// The file, the line and the key, for the log.
    pub place: String,
    pub asked_at: Moment,
    /// It is an `open`, or in one list with an `open`, and so goes to the player that can open.
    pub goes_with_open: bool,
    pub progress: Progress,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Progress {
    Waiting,
    Sent(PlayerId),
    /// An `open` stays for as long as this player plays its station.
    Watched(PlayerId),
}

impl Wish {
    /// `None` for an action that is not for a player.
    pub fn of(action: &ActionKind, values: &[NamedValue], step: &Step) -> Option<Self> {
        let volume_step = step.program.player.as_ref()?.volume_step;
        let command = match action {
            ActionKind::Player(command) => command,
            ActionKind::Volume(volume) => return Some(Self::Order(Order::SetVolume(*volume))),
            ActionKind::Open(sources) => {
                let addresses = sources.iter().map(|source| match source {
                    OpenSource::Fixed(address) => address.clone(),
                    OpenSource::Choice(value) => values[value.0].setting.meaning(step.now),
                });
                return Some(Self::Open(Station::new(addresses.collect())));
            }
            _ => return None,
        };
        Some(match command {
            PlayerCommand::VolumeUp => Self::TurnVolume(volume_step),
            PlayerCommand::VolumeDown => Self::TurnVolume(-volume_step),
            PlayerCommand::Mute => Self::Mute,
            PlayerCommand::PlayPause => Self::Order(Order::PlayPause),
            PlayerCommand::Play => Self::Order(Order::Play),
            PlayerCommand::Pause => Self::Order(Order::Pause),
            PlayerCommand::Stop => Self::Order(Order::Stop),
            PlayerCommand::Next => Self::Order(Order::Next),
            PlayerCommand::Previous => Self::Order(Order::Previous),
            PlayerCommand::SeekForward => Self::Order(Order::Seek(SEEK_SECONDS)),
            PlayerCommand::SeekBack => Self::Order(Order::Seek(-SEEK_SECONDS)),
        })
    }

    pub fn turns_the_volume(&self) -> bool {
        matches!(self, Self::TurnVolume(_) | Self::Mute)
    }

    pub fn is_open(&self) -> bool {
        matches!(self, Self::Open(_))
    }

    pub fn contradicts(&self, earlier: &Self) -> bool {
        use Order::{Pause, Play, PlayPause, Stop};
        matches!(self, Self::Open(_) | Self::Order(Stop | Pause))
            && matches!(earlier, Self::Open(_) | Self::Order(Play | PlayPause))
    }

    /// For a player that reports `track` now. `None` if that has no volume to turn.
    pub fn order(&mut self, track: &Track, volume: &mut VolumeControl, most: f64) -> Option<Order> {
        Some(match self {
            Self::Order(Order::SetVolume(wanted)) => Order::SetVolume(wanted.min(most)),
            Self::Order(order) => order.clone(),
            Self::Open(station) => station.order(track),
            Self::TurnVolume(by) => Order::SetVolume(volume.turn(track.volume?, *by, most)),
            Self::Mute => Order::SetVolume(volume.mute(track.volume?, most)),
        })
    }
}

impl Request {
    pub fn timeout(&self) -> Duration {
        if self.goes_with_open {
            OPEN_TIMEOUT
        } else {
            KEY_TIMEOUT
        }
    }

    /// For the first half of its time, it holds out for MPD.
    pub fn holds_out_until(&self) -> Moment {
        self.asked_at + self.timeout() / 2
    }

    pub fn gives_up_at(&self) -> Moment {
        self.asked_at + self.timeout()
    }

    pub fn is_heard(&self) -> bool {
        matches!(&self.wish, Wish::Open(station) if station.is_heard())
    }

    /// Asks its station, if it has one, and acts on the verdict. False once nothing is left to do.
    pub fn follow(&mut self, ask: impl FnOnce(&mut Station) -> Verdict, step: &mut Step) -> bool {
        let Wish::Open(station) = &mut self.wish else {
            return false;
        };
        match ask(station) {
            Verdict::Watch => return true,
            Verdict::Over => return false,
            Verdict::GoOn => {}
            Verdict::Failed(why) => {
                let was_heard = station.is_heard();
                step.warn(&self.place, station.skip(&why));
                match (station.is_used_up(), was_heard) {
                    // A stream that has stalled may yet go on.
                    (true, true) => return false,
                    // Or the player goes on to whatever is next in its queue.
                    (true, false) => self.wish = Wish::Order(Order::Stop),
                    (false, _) => {}
                }
            }
        }
        (self.asked_at, self.progress) = (step.now, Progress::Waiting);
        true
    }
}
