//! Text with a player's facts in it, such as `{artist} - {title}`. The facts are never read as a template.

use std::time::Duration;

use super::track::Track;
use crate::util::time::Moment;
use crate::util::{Keyword, NotAChoice, keywords};

keywords! {
    /// What can stand in braces. Volume and progress are per cent.
    Fact {
        Title = "title", Artist = "artist", Album = "album", State = "state", Position = "position", Length = "length",
        Remaining = "remaining", Progress = "progress", Volume = "volume", Station = "station",
    }
}

#[derive(Debug, thiserror::Error)]
pub enum BadTemplate {
    #[error(transparent)]
    UnknownFact(#[from] NotAChoice),
    #[error("a {{ is not closed; write as in \"{{artist}} - {{title}}\"")]
    Unclosed,
    #[error("it has nothing of the player's; write as in \"{{artist}} - {{title}}\"")]
    NoFact,
}

/// Facts, each with the text before it, and the text after the last.
pub struct Template {
    parts: Vec<(String, Fact)>,
    tail: String,
}

/// How a time of an hour or more is written.
#[derive(Clone, Copy)]
pub enum TimeStyle {
    /// `1:15:30`.
    Full,
    /// For four digits: `75:30`, and from 100 minutes on `1h40`.
    Short,
    /// For four digits that cannot show a letter: `75:30`, and then `1:40`.
    Digits,
}

impl TimeStyle {
    pub const ALL: [Self; 3] = [Self::Full, Self::Short, Self::Digits];

    pub fn write(self, span: Duration) -> String {
        let seconds = span.as_secs() % 60;
        let minutes = span.as_secs() / 60;
        match (self, minutes) {
            (Self::Full, 60..) => format!("{}:{:02}:{seconds:02}", minutes / 60, minutes % 60),
            (Self::Short, 100..) => format!("{}h{:02}", minutes / 60, minutes % 60),
            (Self::Digits, 100..) => format!("{}:{:02}", minutes / 60, minutes % 60),
            _ => format!("{minutes}:{seconds:02}"),
        }
    }
}

impl Fact {
    fn of(self, track: &Track, style: TimeStyle, now: Moment) -> Option<String> {
        let position = track.position(now);
        let minutes = |span| style.write(span);
        let text = match self {
            Self::Title => track.shown_title(),
            Self::Artist => track.artist.clone(),
            Self::Album => track.album.clone(),
            Self::Station => track.station.clone(),
            Self::State => track.playback.to_string(),
            Self::Position => minutes(position?),
            Self::Length => minutes(track.length?),
            Self::Remaining => minutes(
                track
                    .length?
                    .saturating_sub(Duration::from_secs(position?.as_secs())),
            ),
            Self::Progress => format!("{:.0}", position?.div_duration_f64(track.length?) * 100.0),
            Self::Volume => format!("{:.0}", track.volume? * 100.0),
        };
        Some(text).filter(|text| !text.is_empty())
    }
}

impl Template {
    pub fn parse(mut text: &str) -> Result<Self, BadTemplate> {
        let mut parts = Vec::new();
        while let Some((before, rest)) = text.split_once('{') {
            let (name, after) = rest.split_once('}').ok_or(BadTemplate::Unclosed)?;
            parts.push((before.to_owned(), Fact::from_word(name)?));
            text = after;
        }
        if parts.is_empty() {
            Err(BadTemplate::NoFact)
        } else {
            Ok(Self {
                parts,
                tail: text.to_owned(),
            })
        }
    }

    /// Whether its text changes as a track plays on.
    pub fn moves(&self) -> bool {
        self.parts
            .iter()
            .any(|(_, fact)| matches!(fact, Fact::Position | Fact::Remaining | Fact::Progress))
    }

    pub fn has_times(&self) -> bool {
        let mut facts = self.parts.iter().map(|(_, fact)| fact);
        facts.any(|fact| matches!(fact, Fact::Position | Fact::Remaining | Fact::Length))
    }

    /// A fact that the player lacks goes, and so does the text that leads to it. `None` if it lacks them all.
    pub fn text(&self, track: &Track, style: TimeStyle, now: Moment) -> Option<String> {
        let mut text: Option<String> = None;
        let mut has_last = false;
        for (index, (before, fact)) in self.parts.iter().enumerate() {
            let fact = fact.of(track, style, now);
            has_last = fact.is_some();
            let Some(fact) = fact else { continue };
            match &mut text {
                Some(text) => *text += &format!("{before}{fact}"),
                None => {
                    text = Some(if index == 0 {
                        format!("{before}{fact}")
                    } else {
                        fact
                    })
                }
            }
        }
        Some(text? + if has_last { &self.tail } else { "" })
    }
}
