//! Sets things in rows.

/// Splits items of these widths into rows, as words into lines.
pub fn flow<T>(
    items: Vec<T>,
    width_of: impl Fn(&T) -> usize,
    gap: usize,
    room: usize,
) -> Vec<Vec<T>> {
    let mut rows: Vec<Vec<T>> = Vec::new();
    let mut used = 0;
    for item in items {
        let width = width_of(&item);
        match rows.last_mut() {
            Some(row) if used + gap + width <= room => {
                row.push(item);
                used += gap + width;
            }
            _ => {
                rows.push(vec![item]);
                used = width;
            }
        }
    }
    rows
}
