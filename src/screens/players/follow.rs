//! Keeps an eye on one player of any kind, and passes it the orders. It decides nothing.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use tokio::sync::{Notify, mpsc};
use tokio::time::{sleep, timeout};

use super::player::{Answer, Order, Player, PlayerError};
use super::track::{Playback, PlayerId, Track};
use crate::util::FaultLog;
use crate::util::time::{Moment, monotonic_now};

/// A player that plays is asked this often, to find one that hangs and to correct its position.
pub const RECHECK: Duration = Duration::from_secs(3);
/// Sooner for one that has only just begun.
const RECHECK_AT_ZERO: Duration = Duration::from_millis(700);
/// Sooner still for a while after an `open`, so that a short beep is not missed.
const RECHECK_WHILE_OPENING: Duration = Duration::from_millis(100);
const OPENING: Duration = Duration::from_secs(3);
/// A bus policy or a password does not change by itself.
const AFTER_REFUSAL: Duration = Duration::from_secs(600);
/// Signals that come within this time share one question.
const SPACING: Duration = Duration::from_millis(50);
/// So often a player is asked whether it has taken a new volume.
const VOLUME_CHECKS: usize = 5;

/// What a player's task tells.
pub enum PlayerEvent {
    /// With `None`, the player hangs, or nothing is connected to it.
    Status(Option<Box<Track>>),
    /// How its last order has ended. The status that followed the order has been told.
    Done(Result<Answer, PlayerError>),
    /// It has not done its last order.
    Left,
}

/// Joins the players' tasks to the main loop.
#[derive(Clone)]
pub struct PlayerChannels {
    send_event: Rc<dyn Fn(PlayerId, PlayerEvent)>,
    inboxes: Rc<RefCell<BTreeMap<PlayerId, mpsc::UnboundedSender<Order>>>>,
    reloaded: Rc<Notify>,
}

/// One player being followed. Dropping it says that the player has left.
struct Presence<'a> {
    id: &'a PlayerId,
    channels: &'a PlayerChannels,
    inbox: mpsc::UnboundedSender<Order>,
}

impl Drop for Presence<'_> {
    fn drop(&mut self) {
        // After a reload, another follower may have taken its place already.
        let mut inboxes = self.channels.inboxes.borrow_mut();
        let present = inboxes.get(self.id);
        if present.is_some_and(|inbox| inbox.same_channel(&self.inbox)) {
            inboxes.remove(self.id);
            self.channels.tell(self.id, PlayerEvent::Left);
        }
    }
}

impl PlayerChannels {
    pub fn new(send_event: impl Fn(PlayerId, PlayerEvent) + 'static) -> Self {
        Self {
            send_event: Rc::new(send_event),
            inboxes: Rc::default(),
            reloaded: Rc::default(),
        }
    }

    fn tell(&self, id: &PlayerId, event: PlayerEvent) {
        (self.send_event)(id.clone(), event);
    }

    /// If the player has just left, that event is on its way.
    pub fn send(&self, id: &PlayerId, order: Order) {
        if let Some(inbox) = self.inboxes.borrow().get(id) {
            _ = inbox.send(order);
        }
    }

    /// Whoever has refused us is asked again at once.
    pub fn handle_reload(&self) {
        self.reloaded.notify_waiters();
    }

    pub(super) async fn wait_after_refusal(&self) {
        _ = timeout(AFTER_REFUSAL, self.reloaded.notified()).await;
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
        let (inbox, mut orders) = mpsc::unbounded_channel();
        let before = self.inboxes.borrow_mut().insert(id.clone(), inbox.clone());
        if before.is_some() {
            self.tell(&id, PlayerEvent::Left);
        }
        let _presence = Presence {
            id: &id,
            channels: self,
            inbox,
        };
        let mut order = None;
        let mut opening_until = Moment::default();
        loop {
            if let Some(Order::Open(_)) = order {
                opening_until = monotonic_now() + OPENING;
            }
            let recheck = match self.step(player, &id, order.take()).await {
                Ok(_) if monotonic_now() < opening_until => Some(RECHECK_WHILE_OPENING),
                Ok(recheck) => {
                    faults.clear(&subject);
                    recheck
                }
                Err(error) => {
                    faults.raise(&subject, &error);
                    match error {
                        PlayerError::Gone(_) => return,
                        PlayerError::Forbidden(_) => self.wait_after_refusal().await,
                        _ => {}
                    }
                    Some(RECHECK)
                }
            };
            tokio::select! {
                biased;
                next = orders.recv() => order = next,
                () = changed.notified() => order = timeout(SPACING, orders.recv()).await.ok().flatten(),
                () = sleep(recheck.unwrap_or_default()), if recheck.is_some() => {}
            }
        }
    }

    /// Does the order, and asks for the status. Gives when to ask again.
    async fn step(
        &self,
        player: &impl Player,
        id: &PlayerId,
        order: Option<Order>,
    ) -> Result<Option<Duration>, PlayerError> {
        let outcome = match &order {
            Some(order) => Some(execute(player, order).await),
            None => None,
        };
        if let Some(Err(gone @ PlayerError::Gone(_))) = outcome {
            return Err(gone);
        }
        let status = player.status().await;
        let track = status.as_ref().ok().and_then(Option::as_ref);
        self.tell(id, PlayerEvent::Status(track.cloned().map(Box::new)));
        if let Some(outcome) = outcome {
            self.tell(id, PlayerEvent::Done(outcome));
        }
        Ok(status?.as_ref().and_then(recheck_after))
    }
}

async fn execute(player: &impl Player, order: &Order) -> Result<Answer, PlayerError> {
    let wanted = match *order {
        Order::TellStatus => return Ok(Answer::new()),
        Order::SetVolume(volume) => volume,
        _ => return player.execute(order).await,
    };
    let before = player.status().await?.and_then(|track| track.volume);
    // The millionth is for players that cut 28.999… down to 28.
    let nudged = wanted + wanted.fract() * 1e-6;
    player.execute(&Order::SetVolume(nudged)).await?;
    // Some players answer before they have taken it.
    for _ in 0..VOLUME_CHECKS {
        let after = player.status().await?.and_then(|track| track.volume);
        if after != before || after.is_none_or(|after| (after - wanted).abs() < 0.005) {
            break;
        }
        sleep(SPACING).await;
    }
    Ok(Answer::new())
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
