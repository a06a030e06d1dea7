//! Works out the volume that a turn or a mute asks for.

/// What is remembered of one player's volume.
#[derive(Default)]
pub struct VolumeControl {
    /// What was last asked for, and what the player made of it.
    last: Option<(f64, f64)>,
    before_mute: Option<f64>,
}

impl VolumeControl {
    /// Going on from what was asked for lets small steps add up on a player with coarse ones.
    fn start(&self, present: f64) -> f64 {
        match self.last {
            Some((asked_for, taken)) if taken == present => asked_for,
            _ => present,
        }
    }

    /// A volume above the limit is not raised, but neither does raising lower it.
    pub fn turn(&mut self, present: f64, change: f64, most: f64) -> f64 {
        self.before_mute = None;
        let start = self.start(present);
        (((start + change) * 100.0).round() / 100.0).clamp(0.0, start.max(most))
    }

    /// To 0, or back to what it was before that.
    pub fn mute(&mut self, present: f64, most: f64) -> f64 {
        match self.before_mute.take() {
            Some(earlier) if present == 0.0 => earlier.min(most),
            _ => {
                self.before_mute = Some(self.start(present));
                0.0
            }
        }
    }

    pub fn record(&mut self, asked_for: f64, taken: f64) {
        self.last = Some((asked_for, taken));
    }
}
