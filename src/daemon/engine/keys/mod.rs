//! What is pressed. A `Scanner` follows a chip's key matrix, and `Contacts` a button or a knob on GPIO lines. Their
//! changes go to the `Keyboard`, which knows the keys by name.

mod button;
mod contacts;
mod decoder;
mod keyboard;
mod knob;
mod scanner;
mod state;

pub use contacts::Sample;
pub use decoder::Change;
pub use scanner::Sdo;
pub use state::Keys;
