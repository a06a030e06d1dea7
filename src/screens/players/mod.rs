//! Music players. MPRIS, MPD and Bluetooth each implement `Player`, which `follow` keeps an eye on.

pub mod bluetooth;
mod choice;
mod follow;
pub mod mpd;
mod mpd_connection;
pub mod mpris;
mod opening;
mod player;
mod settings;
mod template;
mod track;
mod variants;
mod volume;

pub use choice::Players;
pub use follow::{PlayerChannels, PlayerEvent};
pub use settings::PlayerSettings;
pub use template::{Template, TimeStyle};
pub use track::{
    Playback, PlayerBus, PlayerCommand, PlayerId, PlayerRequest, QueuedRequest, Track,
};
