//! Music players. MPRIS, MPD and Bluetooth each implement `Player`, which `follow` keeps an eye on.

pub mod bluetooth;
mod choice;
mod follow;
pub mod mpd;
pub mod mpris;
mod settings;
mod template;
mod track;
mod variants;

pub use choice::Players;
pub use follow::{PlayerChannels, PlayerEvent};
pub use settings::PlayerSettings;
pub use template::{Template, TimeStyle};
pub use track::{Playback, PlayerBus, PlayerCommand, PlayerId, PlayerRequest, Track};
