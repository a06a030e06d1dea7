//! What `import` and `decode` both accept as a CSV.

pub const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// Title rows may come before the headings, so no row is special and rows may differ in length.
pub fn reader(separator: u8) -> csv::ReaderBuilder {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true);
    builder
}
