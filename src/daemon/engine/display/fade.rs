//! A light on its way to a duty cycle, in steps that look even.

use std::time::Duration;

use crate::model::panel::{duty_of_lightness, lightness_of_duty};
use crate::util::time::Moment;

const STEP: Duration = Duration::from_millis(20);
/// A long fade needs no more steps than this to touch every PWM level.
const MOST_STEPS: u32 = 1000;

/// Goes from one duty cycle to another. A light at rest is a fade that has ended.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fade {
    from: f64,
    pub to: f64,
    start: Moment,
    span: Duration,
}

impl Fade {
    /// Starts from wherever the light is now.
    pub fn set_target(&mut self, to: f64, span: Duration, now: Moment) {
        let from = self.duty_cycle(now);
        *self = Self {
            from,
            to,
            start: now,
            span: if from == to { Duration::ZERO } else { span },
        };
    }

    /// How far the fade has got by now.
    pub fn duty_cycle(&self, now: Moment) -> f64 {
        let elapsed = now.since(self.start);
        if elapsed >= self.span {
            return self.to;
        }
        let from = lightness_of_duty(self.from);
        let to = lightness_of_duty(self.to);
        duty_of_lightness(from + (to - from) * elapsed.div_duration_f64(self.span))
    }

    /// `None` once the fade is over.
    pub fn next_step(&self, now: Moment) -> Option<Moment> {
        let end = self.start + self.span;
        (now < end).then(|| end.min(now + STEP.max(self.span / MOST_STEPS)))
    }
}
