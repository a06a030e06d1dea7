//! From a bare Pi to a clock on the glass. It asks a few questions, and runs `verify`, `import` and `walk` for the rest.

mod choice;
mod clock;
mod command;
mod dialogue;
mod glass;
mod system;
mod wiring;

pub use command::SetupArgs;
