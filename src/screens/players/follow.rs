//! Keeps an eye on one player of any kind, and passes it the keys' requests.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use tokio::sync::{Notify, mpsc};
use tokio::time::sleep;
use tracing::warn;

use super::track::{Playback, PlayerId, PlayerRequest, Track};
use crate::util::{FaultLog, printable};

/// How long a player may take to answer.
pub const ANSWER_TIMEOUT: Duration = Duration::from_secs(2);
/// A player that plays is asked this often, to find one that hangs and to correct its position.
pub const RECHECK: Duration = Duration::from_secs(3);
/// Sooner for one that has only just begun.
const RECHECK_AT_ZERO: Duration = Duration::from_millis(700);
/// A bus policy or a password does not change by itself.
pub const AFTER_REFUSAL: Duration = Duration::from_secs(600);
/// Signals that come within this time share one question.
const SPACING: Duration = Duration::from_millis(50);
const MAX_WAITING_REQUESTS: usize = 256;
/// How often a player is asked whether it has taken a new volume.
const VOLUME_CHECKS: usize = 6;

/// All that differs between the kinds of player.
pub trait Player {
    /// `None` if nothing is connected to it.
    async fn status(&self) -> Result<Option<Track>, PlayerError>;
    async fn execute(&self, request: &PlayerRequest) -> Result<(), PlayerError>;
}

#[derive(Debug, thiserror::Error)]
pub enum PlayerError {
    #[error("it does not answer, and is ignored until it does ({0})")]
    NoAnswer(String),
    #[error("the bus's policy forbids calling it; allow this user to, and restart screens ({0})")]
    Forbidden(String),
    #[error("it refuses: {0}")]
    Refused(String),
    #[error("it has no such command")]
    Unsupported,
    /// The connection must be made again.
    #[error("it cannot be reached, and is ignored until it can ({0})")]
    Gone(String),
}

/// What the players' tasks tell.
pub enum PlayerEvent {
    /// With `None`, the player has left or hangs.
    Track(PlayerId, Option<Box<Track>>),
    /// A player's volume after a key. `None` if it has none.
    Volume(Option<f64>),
}

/// Joins the players' tasks to the main loop.
#[derive(Clone)]
pub struct PlayerChannels {
    send_event: Rc<dyn Fn(PlayerEvent)>,
    inboxes: Rc<RefCell<BTreeMap<PlayerId, mpsc::Sender<PlayerRequest>>>>,
}

/// One player being followed. Dropping it says that the player has left.
struct Follower<'a, P> {
    player: &'a P,
    id: PlayerId,
    channels: &'a PlayerChannels,
    /// The volume that was last asked for, and what the player made of it.
    last_volume: Option<(f64, f64)>,
}

impl<P> Drop for Follower<'_, P> {
    fn drop(&mut self) {
        self.channels.inboxes.borrow_mut().remove(&self.id);
        (self.channels.send_event)(PlayerEvent::Track(self.id.clone(), None));
    }
}

impl From<zbus::Error> for PlayerError {
    fn from(error: zbus::Error) -> Self {
        let message = error.to_string();
        match zbus::fdo::Error::from(error) {
            zbus::fdo::Error::AccessDenied(_) => Self::Forbidden(message),
            zbus::fdo::Error::NoReply(_) | zbus::fdo::Error::ZBus(zbus::Error::InputOutput(_)) => {
                Self::NoAnswer(message)
            }
            _ => Self::Refused(message),
        }
    }
}

impl PlayerChannels {
    pub fn new(send_event: impl Fn(PlayerEvent) + 'static) -> Self {
        Self {
            send_event: Rc::new(send_event),
            inboxes: Rc::default(),
        }
    }

    /// Requests for a player that is gone, or far behind, are dropped.
    pub fn send(&self, id: &PlayerId, request: PlayerRequest) {
        if let Some(inbox) = self.inboxes.borrow().get(id) {
            _ = inbox.try_send(request);
        }
    }

    /// Asks the player whenever `changed` is notified. Ends only once it is gone.
    pub async fn follow(
        &self,
        player: &impl Player,
        id: PlayerId,
        changed: &Notify,
        faults: &mut FaultLog,
    ) {
        let subject = format!("the player {}", id.name());
        let (inbox, mut requests) = mpsc::channel(MAX_WAITING_REQUESTS);
        self.inboxes.borrow_mut().insert(id.clone(), inbox);
        let mut follower = Follower {
            player,
            id,
            channels: self,
            last_volume: None,
        };
        loop {
            let recheck = match follower.status().await {
                Ok(track) => {
                    faults.clear(&subject);
                    track.as_ref().and_then(recheck_after)
                }
                Err(error) => {
                    faults.raise(&subject, &error);
                    match error {
                        PlayerError::Gone(_) => return,
                        PlayerError::Forbidden(_) => sleep(AFTER_REFUSAL).await,
                        _ => {}
                    }
                    Some(RECHECK)
                }
            };
            tokio::select! {
                () = changed.notified() => sleep(SPACING).await,
                () = sleep(recheck.unwrap_or_default()), if recheck.is_some() => {}
                Some(request) = requests.recv() => {
                    if let Err(error) = follower.execute(request, &mut requests).await {
                        warn!("{}", printable(&format!("{subject} did not take a key: {error}")));
                    }
                }
            }
        }
    }
}

/// A player at rest says when that changes, so it needs no timer.
fn recheck_after(track: &Track) -> Option<Duration> {
    match track.playback {
        Playback::Playing if track.position == Some(Duration::ZERO) => Some(RECHECK_AT_ZERO),
        Playback::Playing => Some(RECHECK),
        _ => None,
    }
}

/// A volume above 100% is not raised, but neither does raising lower it.
fn changed_volume(volume: f64, change: f64) -> f64 {
    let percent = ((volume + change) * 100.0).round();
    (percent / 100.0).clamp(0.0, volume.max(1.0))
}

impl<P: Player> Follower<'_, P> {
    /// Tells the main loop too.
    async fn status(&self) -> Result<Option<Track>, PlayerError> {
        let answer = self.player.status().await;
        let track = answer.as_ref().ok().cloned().flatten().map(Box::new);
        (self.channels.send_event)(PlayerEvent::Track(self.id.clone(), track));
        answer
    }

    async fn volume(&self) -> Result<Option<f64>, PlayerError> {
        Ok(self.status().await?.and_then(|track| track.volume))
    }

    /// Takes all that are waiting, so that the clicks of a fast turn make one change of volume.
    async fn execute(
        &mut self,
        first: PlayerRequest,
        waiting: &mut mpsc::Receiver<PlayerRequest>,
    ) -> Result<(), PlayerError> {
        let mut requests = vec![first];
        while let Ok(next) = waiting.try_recv() {
            match (requests.last_mut(), next) {
                (Some(PlayerRequest::ChangeVolume(sum)), PlayerRequest::ChangeVolume(more))
                    if *sum * more > 0.0 =>
                {
                    *sum += more
                }
                (_, next) => requests.push(next),
            }
        }
        for request in requests {
            match request {
                PlayerRequest::ChangeVolume(change) => {
                    let volume = self.change_volume(change).await;
                    (self.channels.send_event)(PlayerEvent::Volume(
                        *volume.as_ref().unwrap_or(&None),
                    ));
                    volume?;
                }
                request => self.player.execute(&request).await?,
            }
        }
        Ok(())
    }

    /// Gives the volume that the player has afterwards.
    async fn change_volume(&mut self, change: f64) -> Result<Option<f64>, PlayerError> {
        let Some(before) = self.volume().await? else {
            return Ok(None);
        };
        // Going on from what was asked for lets small steps add up on a player with coarse ones.
        let start = match self.last_volume {
            Some((asked_for, taken)) if taken == before => asked_for,
            _ => before,
        };
        let wanted = changed_volume(start, change);
        // The millionth is for players that cut 28.999… down to 28.
        let nudge = if wanted > 0.0 && wanted < 1.0 {
            1e-6
        } else {
            0.0
        };
        self.player
            .execute(&PlayerRequest::SetVolume(wanted + nudge))
            .await?;

        let mut after = self.volume().await?;
        for _ in 1..VOLUME_CHECKS {
            if after != Some(before) || wanted == before {
                break;
            }
            sleep(SPACING).await;
            after = self.volume().await?;
        }
        self.last_volume = after.map(|after| (wanted, after));
        Ok(after)
    }
}
