//! What is known of the time, the values, the sources and the players.

use jiff::ZonedDateTime;

use super::context::Context;
use super::current_values::CurrentValues;
use super::readings::Readings;
use super::requests::Requests;
use crate::util::time::Moment;

#[derive(Default)]
pub struct World {
    /// Absent while the clock cannot be trusted.
    pub time: Option<ZonedDateTime>,
    pub values: CurrentValues,
    pub readings: Readings,
    pub requests: Requests,
}

impl World {
    pub fn context(&self, now: Moment) -> Context<'_> {
        Context {
            time: self.time.as_ref(),
            now,
            readings: &self.readings,
            track: self.requests.players.track(),
            values: &self.values,
        }
    }
}
