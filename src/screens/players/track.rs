//! What a player says, and what it can be told, whatever its kind.

use std::time::Duration;

use percent_encoding::percent_decode_str;

use crate::util::keywords;
use crate::util::time::Moment;

const MAX_TEXT_BYTES: usize = 1000;

keywords! {
    /// Where MPRIS players are looked for.
    PlayerBus { Session = "session", System = "system" }
}
keywords! {
    /// What a player is doing. With no player, it is stopped.
    #[derive(Default)]
    Playback { #[default] Stopped = "stopped", Paused = "paused", Playing = "playing" }
}
keywords! {
    /// What a key can ask of a player.
    PlayerCommand {
        PlayPause = "play-pause", Play = "play", Pause = "pause", Stop = "stop", Next = "next", Previous = "previous",
        VolumeUp = "volume-up", VolumeDown = "volume-down", SeekForward = "seek-forward", SeekBack = "seek-back",
        Mute = "mute",
    }
}

/// Of two that are equal in all else, the later kind gets the keys.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub enum PlayerId {
    /// `name` is what follows `org.mpris.MediaPlayer2.`, and `owner` its unique name on the bus.
    Mpris {
        bus: PlayerBus,
        name: String,
        owner: String,
    },
    Bluetooth,
    Mpd,
}

/// What a player said when it was last asked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track {
    pub playback: Playback,
    pub title: String,
    pub artist: String,
    pub album: String,
    /// A stream's own name.
    pub station: String,
    /// Its file or address, where that is known.
    pub location: String,
    pub length: Option<Duration>,
    /// The length may be only what has been received so far, as mpv gives it for a live stream.
    pub length_may_grow: bool,
    pub position: Option<Duration>,
    /// The position is never shown as less than this, so that its seconds do not step back.
    pub least_position: Duration,
    /// Seconds of the track in a second; 0 while the position is not known to move.
    pub rate: f64,
    pub volume: Option<f64>,
    pub takes_requests: bool,
    /// It has been told to play a stream, of which no sound has come yet.
    pub is_buffering: bool,
    /// Why it last failed, in its own words.
    pub error: Option<String>,
    /// What it played before has come to its end by itself.
    pub has_run_out: bool,
    pub asked_at: Moment,
}

impl PlayerId {
    /// Its name without that of the instance.
    pub fn kind(&self) -> &str {
        self.name().split('.').next().unwrap_or_default()
    }

    /// As `prefer` spells it.
    pub fn name(&self) -> &str {
        match self {
            Self::Mpris { name, .. } => name,
            Self::Bluetooth => "bluetooth",
            Self::Mpd => "mpd",
        }
    }
}

/// A second instance adds `.instance123` to a player's name.
pub fn is_called(name: &str, wanted: &str) -> bool {
    name.strip_prefix(wanted)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Whether it comes over a network.
pub fn is_stream(location: &str) -> bool {
    location.contains("://") && !location.starts_with("file:")
}

/// An address for the log, without its user, password and query.
pub fn without_secrets(address: &str) -> String {
    let Some((scheme, rest)) = address.split_once("://") else {
        return address.to_owned();
    };
    let rest = rest.split('?').next().unwrap_or_default();
    let (host, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    format!(
        "{scheme}://{}{path}",
        host.rsplit('@').next().unwrap_or_default()
    )
}

/// A long text ends at a word, so that no number is cut.
pub fn limited(text: &str) -> String {
    let text = text.trim();
    if text.len() <= MAX_TEXT_BYTES {
        return text.to_owned();
    }
    let start = text
        .char_indices()
        .take_while(|(index, _)| *index < MAX_TEXT_BYTES);
    let end = start
        .filter(|(_, c)| !c.is_ascii_digit())
        .last()
        .map_or(0, |(index, _)| index);
    text[..text[..end].rfind(' ').unwrap_or(end)].to_owned()
}

/// The last part of a path or an address.
fn file_name(location: &str) -> String {
    let Some((_, address)) = location.split_once("://") else {
        return location.rsplit('/').next().unwrap_or_default().to_owned();
    };
    let path = address
        .split(['?', '#'])
        .next()
        .unwrap_or_default()
        .trim_end_matches('/');
    let name = match path.rsplit_once('/') {
        Some((_, name)) => name,
        // A bare host, whose user and password stay off the glass.
        None => path.rsplit('@').next().unwrap_or_default(),
    };
    percent_decode_str(name).decode_utf8_lossy().into_owned()
}

fn without_extension(name: &str) -> &str {
    let is_extension = |text: &str| {
        text.len() <= 4
            && text.starts_with(char::is_alphabetic)
            && text.chars().all(char::is_alphanumeric)
    };
    match name.rsplit_once('.') {
        Some((stem, extension)) if is_extension(extension) && !stem.is_empty() => stem,
        _ => name,
    }
}

impl Track {
    /// One of which nothing more is known.
    pub fn new(playback: Playback, asked_at: Moment) -> Self {
        Self {
            playback,
            rate: 1.0,
            takes_requests: true,
            asked_at,
            ..Self::default()
        }
    }

    /// Its title, or for an untagged file its name. Some players give that name as the title.
    pub fn shown_title(&self) -> String {
        let name = file_name(&self.location);
        if self.title.is_empty() || self.title == name {
            return limited(without_extension(&name));
        }
        self.title.clone()
    }

    fn is_moving(&self) -> bool {
        self.playback == Playback::Playing && self.rate > 0.0
    }

    /// By the player's last word and the time since.
    fn reckoned_position(&self, now: Moment) -> Option<Duration> {
        let played = if self.is_moving() {
            now.since(self.asked_at).mul_f64(self.rate)
        } else {
            Duration::ZERO
        };
        Some(self.position?.saturating_add(played))
    }

    /// Reckoned on from the player's last word, and never past the end.
    pub fn position(&self, now: Moment) -> Option<Duration> {
        let position = self.reckoned_position(now)?.max(self.least_position);
        Some(position.min(self.length.unwrap_or(Duration::MAX)))
    }

    /// When its position next passes a whole second.
    pub fn next_second(&self, now: Moment) -> Option<Moment> {
        let shown = self.position(now)?;
        if !self.is_moving() || Some(shown) == self.length {
            return None;
        }
        let next = Duration::from_secs(shown.as_secs().saturating_add(1));
        let rest = next.saturating_sub(self.reckoned_position(now)?);
        Some(now + rest.div_f64(self.rate) + Duration::from_millis(1))
    }
}
