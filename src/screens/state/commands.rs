//! One queue for each command line, so that none runs beside itself.

use super::step::Step;
use crate::screens::program::Job;

/// So many of a knob's clicks wait for a command that is still running.
const MAX_WAITING_CLICKS: usize = 64;

/// A command that is running.
struct Running {
    /// Its latest request.
    job: Job,
    waiting: usize,
    /// The values' revision at that request.
    revision: u64,
}

/// The commands that actions have started.
#[derive(Default)]
pub struct Commands(Vec<Running>);

impl Commands {
    fn find(&self, job: &Job) -> Option<usize> {
        let mut running = self.0.iter();
        running.position(|running| running.job.command == job.command)
    }

    /// Changed values earn one more run, which takes them as they are by then. A click that sets none earns its own.
    /// Says whether it starts now.
    pub fn request(&mut self, job: &Job, sets_value: bool, revision: u64, step: &mut Step) -> bool {
        let mut new = Running {
            job: job.clone(),
            waiting: 0,
            revision,
        };
        let Some(old) = self.find(job).map(|index| &mut self.0[index]) else {
            self.0.push(new);
            return true;
        };
        new.waiting = match (job.is_for_each_click, sets_value) {
            (true, false) if old.waiting < MAX_WAITING_CLICKS => old.waiting + 1,
            (true, true) => old.waiting.max(1),
            (false, _) if old.revision != revision => old.waiting.max(1),
            _ => {
                step.warn(&job.place, "not run, as the command is still running");
                return false;
            }
        };
        *old = new;
        false
    }

    /// Gives the run that has waited for this one.
    pub fn handle_end(&mut self, job: &Job) -> Option<Job> {
        let index = self.find(job)?;
        let running = &mut self.0[index];
        if running.waiting == 0 {
            self.0.remove(index);
            return None;
        }
        running.waiting -= 1;
        Some(running.job.clone())
    }

    /// The place of the latest request of each command that has not ended.
    pub fn unfinished(&self) -> impl Iterator<Item = &String> {
        self.0.iter().map(|running| &running.job.place)
    }
}
