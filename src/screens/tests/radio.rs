//! The core with a stand-in for MPD. What a station does is in its address.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use super::super::players::{Order, Playback, PlayerError, PlayerEvent, PlayerId, Track};
use super::super::state::Event;
use super::{Rig, at};

const POLL: u64 = 3000;
/// After this, the stations `stalls` and `drops` do so.
const A_FEW_SECONDS: u64 = 4000;

pub struct Radio {
    rig: Rig,
    pub is_mpd_there: bool,
    /// What it has been told to play, and when.
    playing: Option<(String, u64)>,
    error: Option<String>,
    volume: f64,
    /// All that a person could notice of the player and the commands, each with its time of day.
    pub done: Vec<(i64, String)>,
    pub listed: usize,
}

impl Deref for Radio {
    type Target = Rig;

    fn deref(&self) -> &Rig {
        &self.rig
    }
}

impl DerefMut for Radio {
    fn deref_mut(&mut self) -> &mut Rig {
        &mut self.rig
    }
}

impl Radio {
    pub fn new(rig: Rig) -> Self {
        let mut radio = Self {
            rig,
            is_mpd_there: true,
            playing: None,
            error: None,
            volume: 0.5,
            done: Vec::new(),
            listed: 0,
        };
        radio.report();
        radio
    }

    pub fn station(&self) -> &str {
        self.playing.as_ref().map_or("", |(address, _)| address)
    }

    pub fn set_mpd_there(&mut self, is_there: bool) {
        (self.is_mpd_there, self.playing) = (is_there, None);
        if !is_there {
            self.orders.clear();
            self.tell(Event::Player(PlayerId::Mpd, PlayerEvent::Left));
        }
        self.report();
    }

    /// Another program stops MPD.
    pub fn stop_elsewhere(&mut self) {
        self.playing = None;
        self.report();
    }

    fn track(&mut self) -> Track {
        let mut track = Track::new(Playback::Stopped, at(self.now));
        (track.volume, track.error) = (Some(self.volume), self.error.clone());
        let Some((address, since)) = self.playing.clone() else {
            return track;
        };
        let mut played = self.now - since;
        if address.contains("drops") && played > A_FEW_SECONDS {
            (self.playing, track.has_run_out) = (None, true);
            return track;
        }
        if address.contains("stalls") {
            played = played.min(A_FEW_SECONDS);
        } else if address.contains("hangs") {
            played = 0;
        }
        Track {
            playback: Playback::Playing,
            position: Some(Duration::from_millis(played)),
            is_buffering: played == 0,
            location: address,
            ..track
        }
    }

    pub fn report(&mut self) {
        if self.is_mpd_there {
            let track = self.track();
            self.status(PlayerId::Mpd, Some(track));
        }
        self.serve();
    }

    fn obey(&mut self, order: &Order) -> Result<Vec<String>, PlayerError> {
        match order {
            Order::Open(address) if address.contains("busy") || address.contains("list") => {
                (self.playing, self.error) = (None, Some(format!("cannot decode {address}")));
            }
            Order::Open(address) => {
                (self.playing, self.error) = (Some((address.clone(), self.now)), None)
            }
            Order::List(address) => {
                assert!(!address.contains("hangs"), "MPD freezes");
                self.listed += 1;
                return match address.split_once("list-of/") {
                    Some((_, "itself")) => Ok(vec![address.clone()]),
                    Some((_, rest)) if rest.starts_with("more") => Ok(vec![format!("{address}e")]),
                    Some((_, rest)) => Ok(vec![format!("http://{rest}")]),
                    None => Err(PlayerError::Refused("no such playlist".into())),
                };
            }
            Order::Stop | Order::Pause => self.playing = None,
            Order::Previous => self.playing = Some(("mine.wav".into(), self.now)),
            Order::SetVolume(volume) => self.volume = *volume,
            _ => {}
        }
        Ok(match order {
            Order::Open(address) => vec![address.clone()],
            _ => Vec::new(),
        })
    }

    /// Answers every order, and ends every command.
    pub fn serve(&mut self) {
        let time = self.time();
        while !self.orders.is_empty() || !self.started.is_empty() {
            for program in self.ran() {
                self.done.push((time, program));
            }
            for (player, order) in std::mem::take(&mut self.orders) {
                self.done.push((time, format!("{order:?}")));
                let answer = self.obey(&order);
                let track = self.track();
                self.status(player.clone(), Some(track));
                self.tell(Event::Player(player, PlayerEvent::Done(answer)));
            }
        }
    }

    /// While MPD plays, it is asked every three seconds.
    pub fn wait(&mut self, millis: u64) {
        let end = self.now + millis;
        self.serve();
        while self.now < end {
            let poll = self
                .playing
                .as_ref()
                .map(|(_, since)| self.now + POLL - (self.now - since) % POLL);
            let next = end.min(self.next_wake()).min(poll.unwrap_or(end));
            let span = next - self.now;
            self.rig.wait(span);
            if poll == Some(next) {
                self.report();
            }
            self.serve();
        }
    }

    pub fn restart(&mut self, is_crash: bool) {
        if !is_crash {
            self.tell(Event::Stop);
        }
        self.start_again();
        self.report();
    }
}
