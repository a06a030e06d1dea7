//! A pin table, or a person's answers, becomes config.

mod draft;
mod error;
pub mod import;
pub mod walk;

#[cfg(test)]
pub use draft::Draft;
pub use error::MappingError;
