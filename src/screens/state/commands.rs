//! One queue for each command line, so that none runs beside itself.

use crate::screens::program::Job;
use crate::screens::sources::command::Command;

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

/// What comes of a request to run.
pub enum Admission {
    Start,
    Wait,
    /// It is running with these values already, and no more may wait.
    Drop,
}

impl Commands {
    /// Changed values earn one more run, which takes them as they are by then. A knob's other clicks each earn one.
    pub fn request(&mut self, job: &Job, revision: u64) -> Admission {
        let Some(running) = self
            .0
            .iter_mut()
            .find(|running| running.job.command == job.command)
        else {
            self.0.push(Running {
                job: job.clone(),
                waiting: 0,
                revision,
            });
            return Admission::Start;
        };
        if running.revision != revision {
            running.waiting = running.waiting.max(1);
        } else if running.waiting < job.most_waiting {
            running.waiting += 1;
        } else {
            return Admission::Drop;
        }
        running.job = job.clone();
        running.revision = revision;
        Admission::Wait
    }

    /// Gives the run that has waited for this one.
    pub fn handle_end(&mut self, command: &Command) -> Option<Job> {
        let index = self
            .0
            .iter()
            .position(|running| running.job.command == *command)?;
        let running = &mut self.0[index];
        if running.waiting == 0 {
            self.0.remove(index);
            return None;
        }
        running.waiting -= 1;
        Some(running.job.clone())
    }

    /// The latest request of each command that has not ended.
    pub fn running(&self) -> impl Iterator<Item = &Job> {
        self.0.iter().map(|running| &running.job)
    }
}
