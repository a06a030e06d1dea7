//! Music players. MPRIS, MPD and Bluetooth each speak their protocol as a `Player`, which `follow` keeps an eye on.

pub mod bluetooth;
mod follow;
pub mod mpd;
mod mpd_connection;
pub mod mpris;
mod player;
mod settings;
mod template;
mod track;
mod variants;

pub use follow::{PlayerChannels, PlayerEvent};
pub use player::{Answer, Order, PlayerError};
pub use settings::{PlayerPlaces, PlayerSettings};
pub use template::{Template, TimeStyle};
pub use track::{
    Playback, PlayerBus, PlayerCommand, PlayerId, Track, is_called, is_stream, without_secrets,
};
