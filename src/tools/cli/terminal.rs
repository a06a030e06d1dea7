//! Takes over the terminal, and gives it back.

use std::io::{self, IsTerminal, Write};

use crossterm::event::{Event, EventStream, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::style::{Attribute, Color, Print, SetAttribute, SetForegroundColor};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue};
use futures_util::StreamExt;
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::tools::draw::{Row, Size, Tone};

/// What the user did.
pub enum UserInput {
    Key(KeyCode),
    Resized,
    /// Ctrl-C, a signal, or a terminal that has gone.
    Quit,
}

/// The whole screen, for as long as this lives.
pub struct Terminal {
    events: EventStream,
    terminate: Signal,
    shown: Vec<Row>,
    has_blocks: bool,
}

/// Whether a person can both see and type.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// The Linux console's font has few block characters, and a locale that is not UTF-8 has none.
pub fn has_blocks() -> bool {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let is_simple = variable("TERM")
        .is_some_and(|term| term == "linux" || term == "dumb" || term.starts_with("vt"));
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(variable);
    !is_simple
        && locale.is_none_or(|locale| locale.to_lowercase().replace('-', "").contains("utf8"))
}

impl Terminal {
    pub fn open(has_blocks: bool) -> io::Result<Self> {
        let terminate = signal(SignalKind::terminate())?;
        terminal::enable_raw_mode()?;
        let screen = Self {
            events: EventStream::new(),
            terminate,
            shown: Vec::new(),
            has_blocks,
        };
        execute!(
            io::stdout(),
            EnterAlternateScreen,
            cursor::Hide,
            terminal::DisableLineWrap,
            Clear(ClearType::All)
        )?;
        Ok(screen)
    }

    pub fn size(&self) -> Size {
        let color = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        match terminal::size() {
            Ok((columns @ 1.., rows @ 1..)) => Size {
                columns: columns.into(),
                rows: rows.into(),
                color,
                has_blocks: self.has_blocks,
            },
            _ => Size {
                color,
                has_blocks: self.has_blocks,
                ..Size::USUAL
            },
        }
    }

    /// Sends only the rows that differ, which keeps it light over ssh.
    pub fn show(&mut self, mut rows: Vec<Row>) -> io::Result<()> {
        let size = self.size();
        if !self.has_blocks {
            rows = rows.into_iter().map(Row::in_ascii).collect();
        }
        rows.resize(size.rows, Row::default());
        let mut output = Vec::new();
        for (index, row) in rows
            .iter()
            .enumerate()
            .filter(|&(index, row)| self.shown.get(index) != Some(row))
        {
            queue!(
                output,
                cursor::MoveTo(0, index as u16),
                Clear(ClearType::CurrentLine)
            )?;
            for (text, tone) in &row.0 {
                let (attribute, color) = match tone {
                    Tone::Plain => (Attribute::NormalIntensity, Color::Reset),
                    Tone::Lit => (Attribute::Bold, Color::AnsiValue(208)),
                    Tone::Ghost => (Attribute::NormalIntensity, Color::AnsiValue(237)),
                    Tone::Label => (Attribute::NormalIntensity, Color::AnsiValue(244)),
                    Tone::Marked => (Attribute::Reverse, Color::Reset),
                };
                queue!(
                    output,
                    SetForegroundColor(color),
                    SetAttribute(attribute),
                    Print(text),
                    SetAttribute(Attribute::Reset)
                )?;
            }
        }
        self.shown = rows;
        io::stdout().write_all(&output)?;
        io::stdout().flush()
    }

    /// Waits for the next thing that the user does.
    pub async fn input(&mut self) -> UserInput {
        loop {
            let event = tokio::select! {
                event = self.events.next() => event,
                _ = self.terminate.recv() => None,
            };
            match event {
                Some(Ok(Event::Key(key))) if key.modifiers.contains(KeyModifiers::CONTROL) => {
                    match key.code {
                        KeyCode::Char('c' | 'd') => return UserInput::Quit,
                        KeyCode::Char('h') => return UserInput::Key(KeyCode::Backspace),
                        _ => {}
                    }
                }
                Some(Ok(Event::Key(key))) if key.kind != KeyEventKind::Release => {
                    return UserInput::Key(key.code);
                }
                Some(Ok(Event::Resize(..))) => {
                    self.shown.clear();
                    return UserInput::Resized;
                }
                Some(Ok(_)) => {}
                Some(Err(_)) | None => return UserInput::Quit,
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = execute!(
            io::stdout(),
            terminal::EnableLineWrap,
            cursor::Show,
            LeaveAlternateScreen
        );
        _ = terminal::disable_raw_mode();
    }
}
