//! What `setup` does once it has the answers. A dry run prints the same list.

use std::path::Path;

use super::choice::is_ready_board;
use super::dialogue::confirm;
use super::glass::{self, OwnDaemon};
use super::work::{UNMAPPED, Work, has_glass, write_new};
use super::{clock, key_names, system, wiring};
use crate::api::Client;
use crate::model::panel::{Panel, UNVERIFIED};
use crate::platform::files::{DEFAULT_CONFIG, check_pins, load_panel};
use crate::platform::hardware::this_pi;
use crate::tools::cli::prompt::{OnEnter, agrees};
use crate::tools::cli::report::{Outcome, Status};
use crate::tools::verify::{Desk, Mode, Timing, Verification};
use crate::util::keywords;

keywords! {
    /// Each with the words for a dry run.
    Step {
        DrawWiring = "draw the wiring",
        TurnSpiOn = "turn SPI on, if it is off",
        Verify = "verify the board, and write the config if it passes",
        StartService = "add you to the group segmentd, and start the service",
        MapGlass = "map the glass, by import or walk",
        NameKeys = "name the keys",
        OfferClock = "offer a clock"
    }
}

/// One run.
pub struct Setup {
    pub work: Work,
    is_simulated: bool,
    daemon: Option<OwnDaemon>,
}

/// Whether a chip reads keys, of which none has a name.
fn has_silent_keys(panel: &Panel) -> bool {
    let is_named = panel.keys.iter().any(|key| key.place.is_some());
    panel.chips.iter().any(|chip| chip.reads_keys) && !is_named
}

impl Setup {
    pub fn new(config: &Path, is_simulated: bool) -> Self {
        Self {
            work: Work::new(config),
            is_simulated,
            daemon: None,
        }
    }

    /// The service reads only the default config.
    fn uses_the_service(&self) -> bool {
        let path = std::path::absolute(&self.work.config);
        !self.is_simulated && path.is_ok_and(|path| path == Path::new(DEFAULT_CONFIG))
    }

    /// Those that are left for this config.
    pub fn steps(&self, panel: &Panel) -> Vec<Step> {
        let text = &panel.source.config;
        let must_verify = self.work.file() != self.work.config
            || text.contains(UNVERIFIED)
            || panel.chips.iter().any(|chip| chip.provisional);
        let must_map = text.contains(UNMAPPED) || !has_glass(panel);
        let reads_keys = panel.chips.iter().any(|chip| chip.reads_keys);
        let must_name_keys = has_silent_keys(panel) || (reads_keys && must_map);
        let all = [
            (Step::DrawWiring, must_verify),
            (Step::TurnSpiOn, !self.is_simulated),
            (Step::Verify, must_verify),
            (Step::StartService, self.uses_the_service()),
            (Step::MapGlass, must_map),
            (Step::NameKeys, must_name_keys),
            (Step::OfferClock, true),
        ];
        let left = all.into_iter().filter(|(_, is_left)| *is_left);
        left.map(|(step, _)| step).collect()
    }

    pub async fn take(&mut self, step: Step, desk: &mut dyn Desk, timing: &dyn Timing) -> Outcome {
        let panel = load_panel(self.work.file())?;
        match step {
            Step::DrawWiring => desk.tell(&wiring::drawing(&panel)),
            Step::TurnSpiOn => {
                for chip in &panel.chips {
                    system::turn_spi_on(&chip.wiring.spi, desk)?;
                }
            }
            Step::Verify => self.verify(&panel, desk, timing)?,
            Step::StartService => system::start_service(desk)?,
            Step::MapGlass => {
                let client = self.client().await?;
                glass::map(&self.work.config, &client, self.is_simulated, desk, timing).await?;
            }
            Step::NameKeys => {
                let client = self.client().await?;
                key_names::ask(&self.work.config, &client, self.is_simulated, desk).await?;
            }
            Step::OfferClock => {
                self.daemon = None;
                self.work.remove_reminder(UNMAPPED)?;
                self.offer_clock(panel, desk)?;
            }
        }
        Ok(())
    }

    fn verify(&self, panel: &Panel, desk: &mut dyn Desk, timing: &dyn Timing) -> Outcome {
        let (config, file) = (self.work.config.display(), self.work.file());
        let question =
            format!("\nOnce it is wired so: check the board, and if it passes write {config}?");
        confirm(desk, &question)?;
        let mut mode = Mode::WiringKnown;
        if is_ready_board(panel) {
            mode = Mode::ReadyBoard;
        }
        if !self.is_simulated {
            check_pins(panel, file, this_pi())?;
        }
        if !self.is_simulated && system::is_service_active() {
            confirm(desk, "\nThe check needs the pins. Stop the service?")?;
            system::run("systemctl", &["stop", "segmentd"])?;
        }
        for id in panel.chip_ids() {
            let verification = Verification {
                config: file,
                id,
                mode,
                counts: None,
                trace: None,
            };
            let verdict = verification.run(desk, timing)?;
            if !verdict.report.may_write() {
                return Err(Status::Fault.because(format!(
                    "\nThe board has not passed. Your answers are in {}. Run setup again, and it goes on from here.",
                    file.display()
                )));
            }
            verification.write(&verdict)?;
        }
        self.work.install()?;
        desk.tell(&format!("\nThe board has passed, and {config} is written."));
        Ok(())
    }

    /// Of the service, or else of a daemon that runs until the clock is offered.
    async fn client(&mut self) -> Outcome<Client> {
        if !self.uses_the_service() && self.daemon.is_none() {
            self.daemon = Some(OwnDaemon::start(&self.work.config, self.is_simulated).await?);
        }
        Ok(Client::connect_to_bus(self.is_simulated).await?)
    }

    fn offer_clock(&self, panel: Panel, desk: &mut dyn Desk) -> Outcome {
        let path = self.work.config.with_file_name("screens.toml");
        let name = path.display();
        if path.symlink_metadata().is_ok() {
            desk.tell(&format!("\n{name} is there already, and stays as it is."));
            return Ok(());
        }
        let Some((what, text)) = clock::screens_file(&panel.into()) else {
            desk.tell("\nNo field of this glass can hold the time, so there is no clock to offer.");
            return Ok(());
        };
        let question = format!("\nShow {what}, by writing {name}?");
        if agrees(desk, &question, OnEnter::Yes)? {
            write_new(&path, &text)?;
            if self.uses_the_service() {
                system::run("systemctl", &["start", "segmentd-screens"])?;
            }
        }
        Ok(())
    }

    /// What a run says at its end.
    pub fn last_words(&self, panel: &Panel) -> String {
        let state = if has_silent_keys(panel) {
            "The glass is set up. The keys stay silent until they have names: run setup again for that."
        } else {
            "The panel is set up."
        };
        if self.uses_the_service() {
            return format!("{state} `segmentctl watch` shows what is on it.");
        }
        let flags = if self.is_simulated {
            " --session --simulate"
        } else {
            ""
        };
        let config = self.work.config.display();
        format!("{state} No service was started. Run it with `segmentd{flags} --config {config}`.")
    }
}
