//! Words for people: choices, lists, quotations, ranges and suggestions.

pub mod keyword;
pub mod quoting;
pub mod ranges;
pub mod suggestion;
