//! Sets things in rows.

/// Splits items of these widths into rows, as words into lines.
pub fn flow<T>(items: Vec<T>, width_of: impl Fn(&T) -> usize, gap: usize, room: usize) -> Vec<Vec<T>> {
    let (mut rows, mut used): (Vec<Vec<T>>, usize) = (Vec::new(), 0);
    for item in items {
        let width = width_of(&item);
        match rows.last_mut().filter(|_| used + gap + width <= room) {
            Some(row) => {
                row.push(item);
                used += gap + width;
            }
            None => {
                rows.push(vec![item]);
                used = width;
            }
        }
    }
    rows
}
