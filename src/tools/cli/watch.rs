//! `segmentctl watch`.

use std::collections::BTreeMap;
use std::time::Duration;

use crossterm::event::KeyCode;
use tokio::time::{Instant, MissedTickBehavior};

use super::live_scene;
use super::report::{Outcome, say};
use super::terminal::{Terminal, UserInput, has_blocks, is_interactive};
use crate::api::Client;
use crate::model::panel::{Key, Panel};
use crate::tools::draw::{Row, Scene, Size, Tone, terminal};

const FRAME: Duration = Duration::from_millis(40);
/// A terminal reports no release, so each keystroke is a press of at least this long.
const TAP: Duration = Duration::from_millis(120);

/// Draw the running panel live in the terminal
#[derive(clap::Args)]
#[command(
    after_help = "On a simulated panel the keyboard presses keys, and space holds the last one down.
Without a terminal it prints the panel once.

Example:
  ssh -t pi segmentctl watch"
)]
pub struct WatchArgs {
    #[command(flatten)]
    style: Style,
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Style {
    /// Draw with ASCII only
    #[arg(long)]
    plain: bool,
}

impl Style {
    fn has_blocks(self) -> bool {
        !self.plain && has_blocks()
    }
}

impl WatchArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        if is_interactive() {
            live(client, self.style, "").await
        } else {
            print(client, self.style).await
        }
    }
}

/// Prints the panel once.
pub async fn print(client: &Client, style: Style) -> Outcome {
    let rows = terminal::panel(
        &live_scene::fetch(client).await?,
        &[],
        Size {
            rows: usize::MAX,
            has_blocks: style.has_blocks(),
            ..Size::USUAL
        },
    );
    say(&rows
        .iter()
        .map(|row| row.plain() + "\n")
        .collect::<String>())
}

/// A letter for each key: one from its name if that is free.
fn shortcuts(scene: &Scene) -> Vec<char> {
    let mut taken = Vec::new();
    if !scene.simulated {
        return taken;
    }
    for key in &scene.panel.keys {
        let number = key.name.chars().last().filter(char::is_ascii_digit);
        let mut choices = number
            .into_iter()
            .chain(key.name.chars())
            .chain('a'..='z')
            .chain('0'..='9')
            .chain('A'..='Z');
        taken
            .extend(choices.find(|c| c.is_ascii_alphanumeric() && *c != 'q' && !taken.contains(c)));
    }
    taken
}

/// The simulated keys that we hold down, with when each goes up.
#[derive(Default)]
struct HeldKeys {
    down: BTreeMap<String, Option<Instant>>,
    last: Option<String>,
}

impl HeldKeys {
    async fn press(&mut self, client: &Client, key: String, span: Option<Duration>) -> Outcome {
        client.simulator.set_key(&key, true).await?;
        self.down
            .insert(key.clone(), span.map(|span| Instant::now() + span));
        self.last = Some(key);
        Ok(())
    }

    /// Holds the key for long enough that its chip's scan cannot miss it.
    async fn tap(&mut self, client: &Client, panel: &Panel, key: &Key) -> Outcome {
        let keypad = key.place.and_then(|(chip, _)| panel[chip].keypad.as_ref());
        let span = keypad.map_or(TAP, |keypad| keypad.latest_request.max(TAP));
        self.press(client, key.name.clone(), Some(span)).await
    }

    async fn lift(&mut self, client: &Client, is_done: impl Fn(Option<Instant>) -> bool) {
        for key in self
            .down
            .keys()
            .filter(|key| is_done(self.down[*key]))
            .cloned()
            .collect::<Vec<_>>()
        {
            self.down.remove(&key);
            // A reload may have taken the key away. A lost daemon shows at the next picture.
            _ = client.simulator.set_key(&key, false).await;
        }
    }
}

/// `note` goes on the bottom line.
pub async fn live(client: &Client, style: Style, note: &str) -> Outcome {
    let mut scene = live_scene::fetch(client).await?;
    let mut screen = Terminal::open(style.has_blocks())?;
    let mut held_keys = HeldKeys::default();
    let mut frames = tokio::time::interval(FRAME);
    frames.set_missed_tick_behavior(MissedTickBehavior::Skip);
    let mut drawn = None;
    loop {
        let letters = shortcuts(&scene);
        let size = screen.size();
        let view = Some((scene.picture.clone(), size));
        if std::mem::replace(&mut drawn, view.clone()) != view {
            let mut rows = terminal::panel(
                &scene,
                &letters,
                Size {
                    rows: size.rows.saturating_sub(1),
                    ..size
                },
            );
            let help = if letters.is_empty() {
                "q quits"
            } else {
                "a letter presses its key · space holds it · q quits"
            };
            rows.push(Row::of(format!(" {help}{note}"), Tone::Label));
            screen.show(rows)?;
        }
        let input = tokio::select! {
            input = screen.input() => input,
            _ = frames.tick() => UserInput::Key(KeyCode::Null),
        };
        match input {
            UserInput::Quit | UserInput::Key(KeyCode::Char('q') | KeyCode::Esc) => break,
            UserInput::Key(KeyCode::Char(' ')) if held_keys.down.values().any(Option::is_none) => {
                held_keys.lift(client, |_| true).await
            }
            UserInput::Key(KeyCode::Char(' ')) => {
                if let Some(key) = held_keys.last.clone() {
                    held_keys.press(client, key, None).await?;
                }
            }
            UserInput::Key(KeyCode::Char(typed)) => {
                if let Some(index) = letters.iter().position(|&letter| letter == typed) {
                    held_keys
                        .tap(client, &scene.panel, &scene.panel.keys[index])
                        .await?;
                }
            }
            UserInput::Resized => drawn = None,
            UserInput::Key(_) => {}
        }
        held_keys
            .lift(client, |until| {
                until.is_some_and(|until| until <= Instant::now())
            })
            .await;
        live_scene::refresh(&mut scene, client).await?;
    }
    held_keys.lift(client, |_| true).await;
    Ok(())
}
