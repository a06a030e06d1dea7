//! Notices a bus that has stopped reading the daemon.
//!
//! dbus-daemon does that while a client leaves too many of our messages unread. On a quiet panel our socket would
//! never fill, so after sending anything we ask the bus a question. An idle daemon asks nothing.
//!
//! The question goes in the same write as what is sent, unless one was asked only just now.

use std::num::NonZeroU32;
use std::time::Duration;

use zbus::Message;

use super::connection::{BUS_TIMEOUT, call_the_bus};
use crate::daemon::error::ServiceError;
use crate::util::time::Moment;

/// Replies to this many calls are more than the socket holds.
const FLOOD: u32 = 100;
/// Questions are at least this far apart, and each comes at most this long after what it asks about.
const SPACING: Duration = Duration::from_secs(2);

/// Where the question stands.
enum EchoState {
    /// The bus has read all that we sent.
    Confirmed,
    AskBy(Moment),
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
pub struct BusLivenessCheck {
    state: EchoState,
    /// From then on, a question may go along with other messages.
    may_ask_from: Moment,
}

impl BusLivenessCheck {
    pub fn new(is_on_a_bus: bool) -> Self {
        let state = if is_on_a_bus {
            EchoState::Confirmed
        } else {
            EchoState::Needless
        };
        Self {
            state,
            may_ask_from: Moment::default(),
        }
    }

    pub fn deadline(&self) -> Option<Moment> {
        match self.state {
            EchoState::AskBy(at) | EchoState::Waiting { until: at, .. } => Some(at),
            EchoState::Confirmed | EchoState::Needless => None,
        }
    }

    /// For each time that other messages are sent.
    pub fn question_to_send_along(&mut self, now: Moment) -> Result<Option<Message>, ServiceError> {
        match &mut self.state {
            EchoState::Confirmed | EchoState::AskBy(_) if self.may_ask_from <= now => {
                return self.ask(now).map(Some);
            }
            EchoState::Confirmed => self.state = EchoState::AskBy(now + SPACING),
            EchoState::Waiting { sent_since, .. } => _ = sent_since.get_or_insert(now),
            EchoState::AskBy(_) | EchoState::Needless => {}
        }
        Ok(None)
    }

    /// Every incoming message goes through here, since it may be the answer.
    pub fn handle_reply(&mut self, message: &Message) {
        let EchoState::Waiting {
            serial,
            sent_since,
            others_heard,
            ..
        } = &mut self.state
        else {
            return;
        };
        if message.header().reply_serial() == Some(*serial) {
            self.state = sent_since.map_or(EchoState::Confirmed, |sent| {
                EchoState::AskBy(sent + SPACING)
            });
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
        if matches!(self.state, EchoState::Waiting { others_heard, .. } if others_heard < FLOOD) {
            return Err(ServiceError::BusDeaf(BUS_TIMEOUT));
        }
        self.ask(now).map(Some)
    }

    fn ask(&mut self, now: Moment) -> Result<Message, ServiceError> {
        let question = call_the_bus("GetId").build(&())?;
        let serial = question.primary_header().serial_num();
        self.may_ask_from = now + SPACING;
        self.state = EchoState::Waiting {
            serial,
            until: now + BUS_TIMEOUT,
            sent_since: None,
            others_heard: 0,
        };
        Ok(question)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sends at these milliseconds to a bus that answers at once, and gives those at which it is asked.
    fn questions(sendings: &[u64]) -> Vec<u64> {
        let mut liveness = BusLivenessCheck::new(true);
        let mut asked = Vec::new();
        for millis in 0..200_000 {
            let now = Moment::from_micros(millis * 1000);
            let question = if sendings.contains(&millis) {
                liveness.question_to_send_along(now)
            } else {
                liveness.question_if_due(now)
            };
            if let Some(question) = question.unwrap() {
                liveness.handle_reply(
                    &Message::method_return(&question.header())
                        .build(&())
                        .unwrap(),
                );
                asked.push(millis);
            }
        }
        asked
    }

    #[test]
    fn a_question_goes_along_with_a_message_and_has_its_own_time_only_after_the_last() {
        assert_eq!(questions(&[]), [0; 0]);
        assert_eq!(questions(&[60_000, 120_000]), [60_000, 120_000]);
        assert_eq!(questions(&[1000, 2100, 3050, 4000]), [1000, 3050, 6000]);
    }
}
