//! Notices a bus that has stopped reading the daemon.
//!
//! dbus-daemon does that while a client leaves too many of our messages unread. On a quiet panel our socket would
//! never fill, so a while after sending anything we ask the bus a question. An idle daemon asks nothing.

use std::num::NonZeroU32;
use std::time::Duration;

use zbus::Message;

use super::connection::{Bus, PATIENCE, call_the_bus};
use crate::service::error::ServiceError;
use crate::time::Moment;

/// Replies to this many calls are more than the socket holds.
const FLOOD: u32 = 100;
const DELAY: Duration = Duration::from_secs(2);

/// Where the question stands.
enum EchoState {
    /// The bus has read all that we sent.
    Confirmed,
    AskAt(Moment),
    Waiting {
        serial: NonZeroU32,
        until: Moment,
        sent_since: Option<Moment>,
        others_heard: u32,
    },
    /// A connection with no bus.
    Needless,
}

/// Whether the bus is known to have read what we sent.
pub struct Echo(EchoState);

impl Echo {
    pub fn new(bus: &Bus) -> Self {
        Self(if bus.connection.is_bus() {
            EchoState::Confirmed
        } else {
            EchoState::Needless
        })
    }

    pub fn deadline(&self) -> Option<Moment> {
        match self.0 {
            EchoState::AskAt(at) | EchoState::Waiting { until: at, .. } => Some(at),
            EchoState::Confirmed | EchoState::Needless => None,
        }
    }

    pub fn note_sent(&mut self, now: Moment) {
        match &mut self.0 {
            EchoState::Confirmed => self.0 = EchoState::AskAt(now + DELAY),
            EchoState::Waiting { sent_since, .. } => *sent_since = Some(now),
            EchoState::AskAt(_) | EchoState::Needless => {}
        }
    }

    /// Every incoming message goes through here, since it may be the answer.
    pub fn hear(&mut self, message: &Message) {
        let EchoState::Waiting {
            serial,
            sent_since,
            others_heard,
            ..
        } = &mut self.0
        else {
            return;
        };
        if message.header().reply_serial() == Some(*serial) {
            self.0 = sent_since.map_or(EchoState::Confirmed, |sent| EchoState::AskAt(sent + DELAY));
        } else {
            *others_heard = others_heard.saturating_add(1);
        }
    }

    /// Fails if the last question is still unanswered.
    pub fn question_if_due(&mut self, now: Moment) -> Result<Option<Message>, ServiceError> {
        if self.deadline().is_none_or(|due| now < due) {
            return Ok(None);
        }
        // In a flood of calls the answer may be far behind. Then our replies fill the socket, if it is not read.
        if matches!(self.0, EchoState::Waiting { others_heard, .. } if others_heard < FLOOD) {
            return Err(ServiceError::BusDeaf(PATIENCE));
        }
        let question = call_the_bus("GetId").build(&())?;
        let serial = question.primary_header().serial_num();
        self.0 = EchoState::Waiting {
            serial,
            until: now + PATIENCE,
            sent_since: None,
            others_heard: 0,
        };
        Ok(Some(question))
    }
}
