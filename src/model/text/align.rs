//! Where text that is shorter than its field goes.

use std::ops::Range;

use crate::util::keywords;

keywords! {
    /// A field's `align`.
    Align { Left = "left", Right = "right", Center = "center" }
}

impl Align {
    /// How far text in these cells is from where it should be, in a field of this width.
    pub fn distance(self, taken: Range<usize>, width: usize) -> usize {
        match self {
            Self::Left => taken.start,
            Self::Right => width - taken.end,
            Self::Center => taken.start.abs_diff(width - taken.end),
        }
    }
}
