//! Keeps an eye on one player of any kind, and passes it the requests. Each is done, handed back, or logged.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::sleep;

use super::opening::{Hearing, Opening};
use super::player::{Player, PlayerError};
use super::track::{Playback, PlayerId, PlayerRequest, QueuedRequest, Track};
use super::volume::{VolumeControl, set_volume};
use crate::util::{FaultLog, LogLine};

/// A player that plays is asked this often, to find one that hangs and to correct its position.
pub const RECHECK: Duration = Duration::from_secs(3);
/// Sooner for one that has only just begun.
const RECHECK_AT_ZERO: Duration = Duration::from_millis(700);
/// Sooner still after an `open`, so that a short beep is not missed.
const RECHECK_WHILE_OPENING: Duration = Duration::from_millis(100);
/// A bus policy or a password does not change by itself.
pub const AFTER_REFUSAL: Duration = Duration::from_secs(600);
/// Signals that come within this time share one question.
const SPACING: Duration = Duration::from_millis(50);
const MAX_WAITING_REQUESTS: usize = 256;

/// What the players' tasks tell.
pub enum PlayerEvent {
    /// With `None`, the player has left or hangs.
    Track(PlayerId, Option<Box<Track>>),
    /// A player's volume after a key. `None` if it has none.
    Volume(Option<f64>),
    /// The player has gone before it did these.
    Undelivered(Vec<QueuedRequest>),
}

/// The requests for one player. The one that is being done stays in front.
#[derive(Default)]
struct Inbox {
    requests: RefCell<VecDeque<QueuedRequest>>,
    has_grown: Notify,
}

/// Joins the players' tasks to the main loop.
#[derive(Clone)]
pub struct PlayerChannels {
    send_event: Rc<dyn Fn(PlayerEvent)>,
    inboxes: Rc<RefCell<BTreeMap<PlayerId, Rc<Inbox>>>>,
    /// By the player's name, so that a mute can be undone after the player's restart.
    volumes: Rc<RefCell<BTreeMap<String, VolumeControl>>>,
}

/// One player being followed. Dropping it says that the player has left.
struct Follower<'a, P> {
    player: &'a P,
    id: PlayerId,
    channels: &'a PlayerChannels,
    inbox: Rc<Inbox>,
    opening: Option<Opening>,
    /// A mixer may take a volume only while sound goes out, so one that it refused is set again after an `open`.
    refused_volume: Option<f64>,
    location: String,
    error: Option<String>,
}

impl<P> Drop for Follower<'_, P> {
    fn drop(&mut self) {
        // After a reload, another follower may have taken its place already.
        let mut inboxes = self.channels.inboxes.borrow_mut();
        if inboxes
            .get(&self.id)
            .is_some_and(|inbox| Rc::ptr_eq(inbox, &self.inbox))
        {
            inboxes.remove(&self.id);
            (self.channels.send_event)(PlayerEvent::Track(self.id.clone(), None));
        }
        let opening = self.opening.take().map(Opening::into_request);
        let undone = opening.into_iter().chain(self.inbox.requests.take());
        (self.channels.send_event)(PlayerEvent::Undelivered(undone.collect()));
    }
}

impl PlayerChannels {
    pub fn new(send_event: impl Fn(PlayerEvent) + 'static) -> Self {
        Self {
            send_event: Rc::new(send_event),
            inboxes: Rc::default(),
            volumes: Rc::default(),
        }
    }

    /// A request for a player that has just gone comes back as an event.
    pub fn send(&self, id: &PlayerId, queued: QueuedRequest) {
        let Some(inbox) = self.inboxes.borrow().get(id).cloned() else {
            return (self.send_event)(PlayerEvent::Undelivered(vec![queued]));
        };
        let mut requests = inbox.requests.borrow_mut();
        let waiting = requests.len();
        match (
            requests.back_mut().map(|last| &mut last.request),
            &queued.request,
        ) {
            // The clicks of a fast turn make one change of volume.
            (Some(PlayerRequest::ChangeVolume(sum)), PlayerRequest::ChangeVolume(more))
                if waiting > 1 && *sum * more > 0.0 =>
            {
                *sum += more
            }
            _ if waiting >= MAX_WAITING_REQUESTS => {
                queued.log_failure("the player is too far behind")
            }
            _ => requests.push_back(queued),
        }
        inbox.has_grown.notify_one();
    }

    /// Whether every request has been passed on.
    pub fn are_idle(&self) -> bool {
        let inboxes = self.inboxes.borrow();
        inboxes
            .values()
            .all(|inbox| inbox.requests.borrow().is_empty())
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
        let inbox = Rc::new(Inbox::default());
        self.inboxes
            .borrow_mut()
            .insert(id.clone(), Rc::clone(&inbox));
        let mut follower = Follower {
            player,
            id,
            channels: self,
            inbox: Rc::clone(&inbox),
            opening: None,
            refused_volume: None,
            location: String::new(),
            error: None,
        };
        loop {
            let recheck = match follower.step().await {
                Ok(recheck) => {
                    faults.clear(&subject);
                    recheck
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
                () = inbox.has_grown.notified() => {}
            }
        }
    }
}

/// A player at rest says when that changes, so it needs no timer.
fn recheck_after(track: &Track) -> Option<Duration> {
    match track.playback {
        Playback::Playing if track.is_buffering || track.position == Some(Duration::ZERO) => {
            Some(RECHECK_AT_ZERO)
        }
        Playback::Playing => Some(RECHECK),
        _ => None,
    }
}

impl<P: Player> Follower<'_, P> {
    /// Does the requests that wait, and asks for the status. Gives when to come again by itself.
    async fn step(&mut self) -> Result<Option<Duration>, PlayerError> {
        let inbox = Rc::clone(&self.inbox);
        let first = || inbox.requests.borrow().front().cloned();
        while let Some(queued) = first() {
            match self.execute(&queued).await {
                Err(gone @ PlayerError::Gone(_)) => return Err(gone),
                Err(error) => queued.log_failure(format!(
                    "the player {} did not take it: {error}",
                    self.id.name()
                )),
                Ok(()) => {}
            }
            inbox.requests.borrow_mut().pop_front();
        }
        let answer = self.player.status().await;
        let track = answer.as_ref().ok().and_then(Option::as_ref);
        (self.channels.send_event)(PlayerEvent::Track(
            self.id.clone(),
            track.cloned().map(Box::new),
        ));
        if let Some(track) = track {
            self.log_new_error(track);
        }
        self.go_on_opening(track).await?;
        let recheck = answer?.as_ref().and_then(recheck_after);
        Ok(self
            .opening
            .as_ref()
            .map_or(recheck, |_| Some(RECHECK_WHILE_OPENING)))
    }

    /// An error during an `open` is logged with its address instead.
    fn log_new_error(&mut self, track: &Track) {
        if let Some(error) = &track.error
            && track.error != self.error
            && self.opening.is_none()
        {
            LogLine::Warning(format!("the player {} reports: {error}", self.id.name())).write();
        }
        self.error.clone_from(&track.error);
        self.location.clone_from(&track.location);
    }

    async fn execute(&mut self, queued: &QueuedRequest) -> Result<(), PlayerError> {
        match &queued.request {
            PlayerRequest::ChangeVolume(change) => {
                self.change_volume(Some(*change), queued.max_volume).await
            }
            PlayerRequest::Mute => self.change_volume(None, queued.max_volume).await,
            PlayerRequest::SetVolume(volume) => {
                let volume = volume.min(queued.max_volume);
                let set = set_volume(self.player, volume).await;
                self.refused_volume = set.as_ref().err().map(|_| volume);
                set
            }
            PlayerRequest::Open(addresses) => {
                let mut opening = Opening::new(queued.clone(), addresses, self.location.clone());
                self.opening = None;
                if opening.open_next(self.player).await? {
                    self.opening = Some(opening);
                    return Ok(());
                }
                // Or the player goes on to whatever is next in its queue.
                self.player.execute(&PlayerRequest::Stop).await
            }
            PlayerRequest::Play => self.player.execute(&PlayerRequest::Play).await,
            other => {
                // Whoever stops or skips does not want the next address.
                self.opening = None;
                self.player.execute(other).await
            }
        }
    }

    async fn change_volume(&mut self, change: Option<f64>, most: f64) -> Result<(), PlayerError> {
        let volumes = &self.channels.volumes;
        let name = self.id.name().split('.').next().unwrap_or_default();
        let mut control = volumes.borrow().get(name).copied().unwrap_or_default();
        let volume = control.change(self.player, change, most).await;
        volumes.borrow_mut().insert(name.to_owned(), control);
        self.refused_volume = None;
        (self.channels.send_event)(PlayerEvent::Volume(volume.as_ref().ok().copied()));
        volume.map(drop)
    }

    async fn go_on_opening(&mut self, track: Option<&Track>) -> Result<(), PlayerError> {
        let Some(opening) = &mut self.opening else {
            return Ok(());
        };
        match opening.judge(track) {
            Hearing::NotYet => {}
            Hearing::Heard => {
                self.opening = None;
                if let Some(volume) = self.refused_volume.take() {
                    // Its first refusal has been logged.
                    _ = set_volume(self.player, volume).await;
                }
            }
            Hearing::Failed(why) => {
                opening.skip(&why);
                if !opening.open_next(self.player).await? {
                    self.opening = None;
                    self.player.execute(&PlayerRequest::Stop).await?;
                }
            }
        }
        Ok(())
    }
}
