//! What `import` and `walk` share: the glass that is being mapped, and their errors.

pub mod draft;
pub mod error;

#[cfg(test)]
pub use draft::Draft;
pub use error::MappingError;
