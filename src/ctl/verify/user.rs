//! The person at the terminal.

use super::console::Console;
use super::simulated::SimulatedBoard;
use crate::ctl::report::note;
use crate::verify::{Finding, KeyRequest, Person, Seen, Subject};

/// Asks on the terminal. With a simulated board, it also works its keys and says what it shows.
pub struct User<'a> {
    pub console: &'a Console,
    pub simulated: Option<&'a SimulatedBoard>,
}

impl Person for User<'_> {
    fn use_keys(&mut self, request: KeyRequest) -> Result<bool, Finding> {
        note(&format!("\n{request}"));
        let agrees = match request {
            KeyRequest::HoldSecond(_) => {
                self.console
                    .ask_yes_or_no("Are you holding one? [y, or Enter to skip]")?
                    == Some(true)
            }
            _ => self.console.ask("Press Enter once you do.").map(|_| true)?,
        };
        if let Some(board) = self.simulated
            && agrees
        {
            board.follow(request);
        }
        Ok(agrees)
    }

    fn get_ready(&mut self, advice: &str) -> Result<(), Finding> {
        note(&format!("\n{advice}"));
        self.console.ask("Press Enter to begin.")?;
        Ok(())
    }

    fn announce(&mut self, description: &str) {
        note(&format!("\nYou should see that {description}."));
    }

    fn look(&mut self, subject: Subject) {
        if let Some(board) = self.simulated {
            note(&format!("  (simulated: {})", board.describe(subject)));
        }
    }

    fn ask(&mut self, _: Subject, question: &str) -> Result<Seen, Finding> {
        Ok(
            match self
                .console
                .ask_yes_or_no(&format!("{question} [y, n, or Enter to see it again]"))?
            {
                Some(true) => Seen::Yes,
                Some(false) => Seen::No,
                None => Seen::ShowAgain,
            },
        )
    }
}
