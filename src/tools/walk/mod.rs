//! Asks a person what each segment lights, and what each key is called.

mod answer_error;
mod answers;
mod command;
mod progress;
mod session;
mod view;

pub use command::WalkArgs;
