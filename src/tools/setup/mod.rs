//! From a bare Pi to a clock on the glass. It asks a few questions, and runs `verify`, `import` and `walk` for the rest.

mod choice;
mod clock;
mod command;
mod dialogue;
mod glass;
mod key_names;
mod steps;
mod system;
mod wiring;
mod work;

pub use command::SetupArgs;

#[cfg(test)]
mod tests;
