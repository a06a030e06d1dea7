//! `segmentctl selftest`.

use std::io::{self, IsTerminal};
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;
use serde::Serialize;
use tokio::time::{Instant, sleep, timeout_at};

use super::keys::KeyTally;
use super::pictures;
use crate::api::{Client, KeySignal, OwnLayer};
use crate::model::panel::{Panel, Value};
use crate::tools::cli::arguments::span;
use crate::tools::cli::prompt::{Console, OnEnter, agrees};
use crate::tools::cli::report::{Outcome, OutputFormat, Status, note};
use crate::tools::cli::watch::{self, Style};
use crate::util::{keywords, list};

const EACH_PICTURE: Duration = Duration::from_millis(700);

/// Test one unit through the running daemon: the glass, the lights, and every key and knob
#[derive(clap::Args)]
#[command(
    after_help = "In a terminal you judge each picture. Without one they pass by time, and are only shown.
Other programs hear no key meanwhile, and the panel is as before afterwards.

Examples:
  segmentctl selftest
  segmentctl selftest --timeout 20s --json < /dev/null"
)]
pub struct SelftestArgs {
    /// How long to wait for the keys
    #[arg(long, value_name = "DURATION", value_parser = span, default_value = "60s")]
    timeout: Duration,

    #[command(flatten)]
    format: OutputFormat,
}

keywords! {
    /// What is known of the pictures.
    #[derive(Default)]
    Pictures { #[default] NotShown = "not shown", Shown = "shown, not judged", Right = "right", Wrong = "wrong" }
}

#[derive(Default, Serialize)]
struct Report {
    passed: bool,
    pictures: Pictures,
    wrong_pictures: Vec<String>,
    missing: Vec<String>,
    stuck: Vec<String>,
    lights_not_tested: Vec<String>,
    /// What the daemon knows to be wrong, or why the test could not go on.
    fault: Option<String>,
}

/// The layer has the keys and the lights, and a probe the glass. Both go when this program does, however it ends.
struct Test<'a> {
    client: &'a Client,
    panel: &'a Panel,
    layer: OwnLayer,
    signals: LocalBoxStream<'static, KeySignal>,
}

impl SelftestArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let panel = client.running().await?.panel;
        let mut keys = KeyTally::new(&panel);
        let mut report = Report::default();
        let tested = self.test(client, &panel, &mut keys, &mut report).await;
        report.fault = match tested {
            Err(failure) => Some(failure.message),
            Ok(fault) => fault,
        };
        keys.left.retain(|key| !report.stuck.contains(key));
        report.missing = keys.left;
        report
            .lights_not_tested
            .extend(pictures::lights(&panel).1.into_iter().map(String::from));
        let has_good_keys = report.missing.is_empty() && report.stuck.is_empty();
        report.passed =
            has_good_keys && report.fault.is_none() && report.pictures != Pictures::Wrong;
        self.format
            .print(&serde_json::json!(report), &report.words())?;
        if report.passed {
            Ok(())
        } else {
            Err(Status::Fault.because(""))
        }
    }

    /// Gives a fault that the daemon has had meanwhile.
    async fn test(
        &self,
        client: &Client,
        panel: &Panel,
        keys: &mut KeyTally,
        report: &mut Report,
    ) -> Outcome<Option<String>> {
        let faults_before = client.device.faults().await?;
        let layer = client.open_layer(i32::MAX).await?;
        let signals = layer.proxies.key_signals().await?;
        layer.handle.take_keys(true).await?;
        let mut test = Test {
            client,
            panel,
            layer,
            signals,
        };
        test.show_pictures(report, self.format).await?;
        test.await_keys(keys, self.timeout).await?;
        report.stuck = client.monitor.get_picture().await?.pressed;
        if client.device.health().await? != "ok" {
            return Ok(Some(client.device.health_detail().await?));
        }
        if client.device.faults().await? != faults_before {
            return Ok(Some(
                "the chip could not be reached for a while; `journalctl -u segmentd` says why"
                    .to_owned(),
            ));
        }
        // This fails if the daemon was restarted meanwhile, and so gave the keys to others.
        test.layer.handle.close().await?;
        Ok(None)
    }
}

impl Test<'_> {
    async fn show(&self, lit: &[String], lights: &[(String, Value)]) -> Outcome {
        self.client.probe.show(lit).await?;
        let lights = lights.iter().map(|(name, level)| (name.as_str(), level));
        Ok(self.layer.proxies.update(lights).await?)
    }

    async fn show_pictures(&self, report: &mut Report, format: OutputFormat) -> Outcome {
        let is_judged = io::stdin().is_terminal();
        for picture in pictures::plan(self.panel) {
            self.show(&picture.lit, &picture.lights).await?;
            if !is_judged {
                sleep(EACH_PICTURE).await;
                continue;
            }
            if !format.json {
                watch::print(self.client, Style::default()).await?;
            }
            let question = format!(
                "Does the panel show {}, with none missing and none faint?",
                picture.words
            );
            if !agrees(&mut Console::default(), &question, OnEnter::AskAgain)? {
                report.wrong_pictures.push(picture.words);
            }
        }
        report.pictures = match (is_judged, report.wrong_pictures.is_empty()) {
            (false, _) => Pictures::Shown,
            (true, true) => Pictures::Right,
            (true, false) => Pictures::Wrong,
        };
        Ok(())
    }

    async fn await_keys(&mut self, keys: &mut KeyTally, limit: Duration) -> Outcome {
        let end = Instant::now() + limit;
        let mut shown = None;
        while !keys.is_done() {
            let count = keys.left.len();
            if shown.replace(count) != Some(count) && count > 0 {
                self.show(
                    &pictures::number(self.panel, count),
                    &pictures::backlit(self.panel),
                )
                .await?;
                note(&format!(
                    "Press each key, and turn each knob both ways. {count} left: {}",
                    list(&keys.left)
                ));
            }
            match timeout_at(end, self.signals.next()).await {
                Ok(Some(signal)) if Instant::now() < end => keys.handle(signal),
                _ => break,
            }
        }
        Ok(())
    }
}

impl Report {
    fn words(&self) -> String {
        let mut text = format!("pictures: {}\n", self.pictures);
        for (label, names) in [
            ("wrong", &self.wrong_pictures),
            ("missing keys", &self.missing),
            ("stuck keys", &self.stuck),
            (
                "lights not tested, as they have needs-owner or min-off-ms",
                &self.lights_not_tested,
            ),
        ] {
            if !names.is_empty() {
                text += &format!("{label}: {}\n", list(names));
            }
        }
        text.extend(self.fault.iter().map(|fault| format!("fault: {fault}\n")));
        text + if self.passed { "PASSED" } else { "FAILED" }
    }
}
