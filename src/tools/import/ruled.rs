//! Reads a table whose columns are parted by upright lines: Markdown, and boxes drawn in text.

use std::collections::BTreeMap;

use super::grid::Grid;
use crate::tools::mapping::error::MappingError;

pub const UPRIGHTS: [char; 5] = ['|', '│', '┃', '║', '¦'];

/// A line across the table, such as `|---|:--:|` or `+====+`.
pub fn is_rule(line: &str) -> bool {
    let is_drawing = |c: char| "-=+:|_ \t".contains(c) || ('─'..='╿').contains(&c);
    !line.trim().is_empty() && line.chars().all(is_drawing)
}

fn indent(line: &str) -> usize {
    line.chars().take_while(|c| c.is_whitespace()).count()
}

/// What stands right of the upright that ends most lines' drawing, as a table does beside a sketch of the glass.
pub fn last_pane(lines: &[String]) -> Option<Vec<String>> {
    let edge_of = |line: &String| {
        line.rfind(UPRIGHTS)
            .map(|index| line[..index].chars().count())
    };
    let mut heights: BTreeMap<usize, usize> = BTreeMap::new();
    for edge in lines.iter().filter_map(edge_of) {
        *heights.entry(edge).or_default() += 1;
    }
    let (edge, _) = heights.into_iter().max_by_key(|(_, height)| *height)?;
    let pane = |line: &String| {
        if edge_of(line) == Some(edge) {
            line.chars().skip(edge + 1).collect()
        } else {
            String::new()
        }
    };
    Some(lines.iter().map(pane).collect())
}

pub fn read(lines: &[String]) -> Result<Grid, MappingError> {
    let mut grid = Grid {
        is_drawn: true,
        ..Grid::default()
    };
    let numbered: Vec<(u32, &String)> = (0..)
        .zip(lines)
        .filter(|(_, line)| !is_rule(line))
        .collect();
    let mut last_width = 0;
    for block in
        numbered.chunk_by(|(_, one), (_, other)| one.contains(UPRIGHTS) == other.contains(UPRIGHTS))
    {
        if !block[0].1.contains(UPRIGHTS) {
            grid.breaks.extend(
                block
                    .iter()
                    .filter(|(_, line)| !line.trim().is_empty())
                    .map(|(row, _)| row),
            );
            continue;
        }
        // An upright at the start is the table's edge, unless other rows have a cell to the left of it.
        let open_rows = block
            .iter()
            .filter(|(_, line)| !line.trim_start().starts_with(UPRIGHTS));
        let first_text = open_rows
            .map(|(_, line)| indent(line))
            .min()
            .unwrap_or(usize::MAX);
        for (index, &(row, line)) in block.iter().enumerate() {
            let inside = match line.trim_start().strip_prefix(UPRIGHTS) {
                Some(rest) if indent(line) <= first_text => rest,
                _ => line,
            };
            let cells: Vec<&str> = inside.split(UPRIGHTS).collect();
            if index == 0 && std::mem::replace(&mut last_width, cells.len()) != cells.len() {
                grid.breaks.insert(row);
            }
            for (column, cell) in (0..).zip(cells) {
                grid.put((row, column), cell.trim())?;
            }
        }
    }
    Ok(grid)
}
