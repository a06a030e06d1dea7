//! What the players are asked for, in its order: each request is done, cancelled by a later one, or logged.

use std::collections::BTreeMap;

use super::event::Effect;
use super::players::Players;
use super::step::Step;
use super::volume::VolumeControl;
use super::wish::{KEY_TIMEOUT, Progress, Request, Wish};
use crate::screens::players::{Answer, Order, Playback, PlayerError, PlayerEvent, PlayerId};
use crate::util::LogLine;
use crate::util::time::Moment;

const MAX_WAITING: usize = 256;

#[derive(Default)]
pub struct Requests {
    pub players: Players,
    queue: Vec<Request>,
    /// The one order that each player is at.
    busy: BTreeMap<PlayerId, Order>,
    /// By the player's name, so that a mute can be undone after the player's restart.
    volumes: BTreeMap<String, VolumeControl>,
    /// Since when an MPD that the file names has been missing.
    mpd_missing_since: Option<Moment>,
    /// A mixer may take a volume only while sound goes out, so one that it refused is set again after an `open`.
    refused_volume: Option<Request>,
}

impl Requests {
    /// For a restart. What has not been heard is asked for again, unless that is too late.
    pub fn go_on_with(&mut self, opens: &[Request]) {
        self.queue = opens.to_vec();
        for open in &mut self.queue {
            if !open.is_heard() {
                open.progress = Progress::Waiting;
            }
        }
    }

    pub fn opens(&self) -> Vec<Request> {
        let opens = self.queue.iter().filter(|request| request.goes_with_open);
        opens.cloned().collect()
    }

    pub fn unfinished(&self) -> impl Iterator<Item = &String> {
        let unheard = self.queue.iter().filter(|request| !request.is_heard());
        unheard.map(|request| &request.place)
    }

    pub fn add(&mut self, wish: Wish, place: &str, mut goes_with_open: bool, step: &mut Step) {
        self.queue.retain(|old| {
            // A list may open a station and pause it. But a player can open only one, even of two alarms at one time.
            let is_earlier = old.asked_at < step.now || (wish.is_open() && old.wish.is_open());
            let is_cancelled = wish.contradicts(&old.wish) && is_earlier;
            if is_cancelled && old.progress == Progress::Waiting {
                let text = format!("{}: cancelled by {place}", old.place);
                step.log.add(LogLine::Info(text));
            }
            // It must reach the player that the `open` was for.
            goes_with_open |= is_cancelled && old.goes_with_open && !old.is_heard();
            !is_cancelled
        });
        let is_full = self.queue.len() >= MAX_WAITING;
        let last = self.queue.last_mut();
        match (last.map(|last| (&mut last.wish, &last.progress)), wish) {
            // The clicks of a fast turn make one change of volume.
            (Some((Wish::TurnVolume(sum), Progress::Waiting)), Wish::TurnVolume(more))
                if *sum * more > 0.0 =>
            {
                *sum += more
            }
            _ if is_full => step.warn(place, "the player is too far behind"),
            (_, wish) => self.queue.push(Request {
                wish,
                place: place.to_owned(),
                asked_at: step.now,
                goes_with_open,
                progress: Progress::Waiting,
            }),
        }
    }

    /// An `open` is for MPD, since a phone or AirPlay cannot do it. So is a key, if MPD has only just gone.
    fn target(&self, request: &Request, now: Moment) -> Option<PlayerId> {
        if request.goes_with_open && self.players.track_of(&PlayerId::Mpd).is_some() {
            return Some(PlayerId::Mpd);
        }
        if let Some(since) = self.mpd_missing_since
            && now < request.holds_out_until()
        {
            let track = self.players.track();
            let is_all_stopped = track.is_none_or(|track| track.playback == Playback::Stopped);
            let has_just_gone = request.asked_at.since(since) < KEY_TIMEOUT;
            if request.goes_with_open || (is_all_stopped && has_just_gone) {
                return None;
            }
        }
        self.players.key_target().cloned()
    }

    /// Gives each player that is free its next order, and logs the requests that have waited in vain.
    pub fn advance(&mut self, step: &mut Step) {
        let settings = step.program.player.as_ref();
        if settings.is_some_and(|settings| settings.places.mpd.is_some())
            && self.players.track_of(&PlayerId::Mpd).is_none()
        {
            self.mpd_missing_since.get_or_insert(step.now);
        } else {
            self.mpd_missing_since = None;
        }
        self.judge_station(None, step);
        // Those behind one that waits wait too, however long, so that none overtakes it.
        let mut is_blocked = false;
        for mut request in std::mem::take(&mut self.queue) {
            if !is_blocked && request.progress == Progress::Waiting {
                match self.target(&request, step.now) {
                    Some(player) => self.send(&mut request, player, step),
                    None if step.now < request.gives_up_at() => is_blocked = true,
                    None => {
                        let why = format!(
                            "not done, as no player was there for {:?}; start one, or set mpd under [player]",
                            request.timeout()
                        );
                        step.warn(&request.place, why);
                        continue;
                    }
                }
            }
            self.queue.push(request);
        }
    }

    fn send(&mut self, request: &mut Request, player: PlayerId, step: &mut Step) {
        if let (Some(track), Some(settings)) =
            (self.players.track_of(&player), &step.program.player)
            && !self.busy.contains_key(&player)
        {
            let volume = self.volumes.entry(player.kind().to_owned()).or_default();
            let order = request.wish.order(track, volume, settings.max_volume);
            let order = order.unwrap_or(Order::TellStatus);
            // Whoever skips or pauses does not want the next address.
            let is_neutral = matches!(order, Order::SetVolume(_) | Order::TellStatus | Order::Play);
            if !is_neutral && !request.wish.is_open() {
                self.queue.retain(|open| {
                    open.is_heard() || !matches!(open.progress, Progress::Watched(_))
                });
            }
            self.busy.insert(player.clone(), order.clone());
            step.effects.push(Effect::Tell(player.clone(), order));
            request.progress = Progress::Sent(player);
        }
    }

    /// `error` is one that a player has just reported. Unless it is a station's, it is logged as the player's.
    fn judge_station(&mut self, mut error: Option<(&PlayerId, String)>, step: &mut Step) {
        let now = step.now;
        self.queue.retain_mut(|open| {
            let Progress::Watched(player) = &open.progress else {
                return true;
            };
            let track = self.players.track_of(player);
            let own = error.take_if(|(id, _)| *id == player).map(|(_, why)| why);
            open.follow(|station| station.judge(track, own, now), step)
        });
        if self.queue.iter().any(Request::is_heard) {
            self.queue.extend(self.refused_volume.take());
        }
        if let Some((player, why)) = error
            && !matches!(self.busy.get(player), Some(Order::Open(_)))
        {
            step.warn(&format!("the player {} reports", player.name()), why);
        }
    }

    /// Says whether a key has turned the player's volume, or tried to.
    pub fn handle(&mut self, player: &PlayerId, event: PlayerEvent, step: &mut Step) -> bool {
        match event {
            PlayerEvent::Done(answer) => return self.handle_done(player, answer, step),
            PlayerEvent::Status(track) => {
                let error = self.players.update(player, track.map(|track| *track));
                self.judge_station(error.map(|why| (player, why)), step);
            }
            // What it has left undone waits for another, or for its return.
            PlayerEvent::Left => {
                self.players.update(player, None);
                self.busy.remove(player);
                for request in self.queue.iter_mut().filter(|request| !request.is_heard()) {
                    if matches!(&request.progress, Progress::Sent(own) | Progress::Watched(own) if own == player)
                    {
                        (request.asked_at, request.progress) = (step.now, Progress::Waiting);
                    }
                }
            }
        }
        false
    }

    fn handle_done(
        &mut self,
        player: &PlayerId,
        answer: Result<Answer, PlayerError>,
        step: &mut Step,
    ) -> bool {
        let (order, now) = (self.busy.remove(player), step.now);
        let sent = Progress::Sent(player.clone());
        let Some(index) = self.queue.iter().position(|own| own.progress == sent) else {
            return false;
        };
        let mut request = self.queue.remove(index);
        if request.wish.is_open() {
            request.progress = Progress::Watched(player.clone());
            if request.follow(|station| station.handle_answer(answer, now), step) {
                self.queue.insert(index, request);
            }
            return false;
        }
        let turns_the_volume = request.wish.turns_the_volume();
        let taken = self.players.track_of(player).and_then(|track| track.volume);
        let mut failure = answer.err();
        request.progress = Progress::Waiting;
        match (order, taken, self.volumes.get_mut(player.kind())) {
            (Some(Order::TellStatus), ..) => failure = Some(PlayerError::NoVolume),
            (Some(Order::SetVolume(asked_for)), Some(taken), Some(volume)) if turns_the_volume => {
                volume.record(asked_for, taken);
                self.refused_volume = None;
            }
            (Some(Order::SetVolume(_)), ..)
                if failure.is_some() && !self.queue.iter().any(Request::is_heard) =>
            {
                self.refused_volume = Some(request.clone());
            }
            _ => {}
        }
        if let Some(error) = failure {
            let why = format!("the player {} did not take it: {error}", player.name());
            step.warn(&request.place, why);
        }
        turns_the_volume
    }

    /// When a request stops holding out, or is given up.
    pub fn deadline(&self, now: Moment) -> Option<Moment> {
        let mut ends = Vec::new();
        for request in &self.queue {
            match (&request.progress, &request.wish) {
                (Progress::Waiting, _) => {
                    ends.extend([request.holds_out_until(), request.gives_up_at()])
                }
                (_, Wish::Open(station)) => ends.extend(station.deadline()),
                _ => {}
            }
        }
        ends.into_iter().filter(|end| *end > now).min()
    }
}
