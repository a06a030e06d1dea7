//! A frame with the control bits that a user has copied from the datasheet's figure.

use super::error::ChipError;
use super::notation::{self, FrameBit};

/// Each frame of the chips whose layouts are provisional ends in so many.
pub(super) const DIRECTION_BITS: usize = 2;

/// Turns names as a datasheet prints them, such as `KM0 to KM2`, into the frame notation.
pub fn from_print(typed: &str) -> String {
    let mut text = typed.to_uppercase().replace([',', ';'], " ");
    for dash in [" TO ", "...", "…", "~", "–", "-"] {
        let parts: Vec<&str> = text.split(dash).map(str::trim).collect();
        text = parts.join("-");
    }
    let terms: Vec<&str> = text
        .split_whitespace()
        .filter(|term| *term != "DD")
        .collect();
    terms.join(" ")
}

/// Whether two lines of notation have the same bits.
pub fn has_same_bits(one: &str, other: &str) -> bool {
    notation::parse(one).ok() == notation::parse(other).ok()
}

/// The frame keeps its display bits and its length, and ends in `ending`, which has the direction bits too.
pub fn with_control_bits(frame: &str, ending: &str) -> Result<String, ChipError> {
    let bits = notation::parse(ending)?;
    if !matches!(bits[..], [.., FrameBit::Fixed(_), FrameBit::Fixed(_)]) {
        let why = "end with the values of the frame's two direction bits (DD), as in 0 1";
        return Err(ChipError::Notation(why.to_owned()));
    }
    let mut control = notation::runs(ending);
    while is_padding(control[0].0) && bit_count(&control[1..]) >= DIRECTION_BITS {
        control.remove(0);
    }
    let mut display = notation::runs(frame);
    let length = bit_count(&display);
    display.truncate(display.iter().take_while(|run| is_display(run.0)).count());
    let taken = bit_count(&display) + bit_count(&control);
    if taken > length {
        let why =
            format!("the frame has {length} bits, and with its display bits these make {taken}");
        return Err(ChipError::Notation(why));
    }
    let zeros = format!("0*{}", length - taken);
    let runs = [display, vec![(&zeros, length - taken)], control].concat();
    let terms: Vec<&str> = runs
        .iter()
        .filter(|run| run.1 > 0)
        .map(|run| run.0)
        .collect();
    Ok(terms.join(" "))
}

fn bit_count(runs: &[(&str, usize)]) -> usize {
    runs.iter().map(|(_, bits)| bits).sum()
}

fn is_display(term: &str) -> bool {
    matches!(
        notation::parse(term).as_deref(),
        Ok([FrameBit::Display(_), ..])
    )
}

/// What comes before the control bits follows from the counts, so it need not be copied exactly.
fn is_padding(term: &str) -> bool {
    let bits = notation::parse(term).unwrap_or_default();
    is_display(term) || bits.iter().all(|&bit| bit == FrameBit::Fixed(false))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The BU91510's, from its Figure 7.
    const FRAME: &str = "D1-56 0*3 P0-2 DR DT FC0-2 OC SC BU 00";

    fn read(typed: &str) -> Result<String, ChipError> {
        with_control_bits("D1-56 0*16", &from_print(typed))
    }

    #[test]
    fn the_same_order_is_the_same_frame_however_it_is_typed() {
        for typed in [
            "P0-2 DR DT FC0-2 OC SC BU 00",
            "p0, p1, p2, dr, dt, fc0-fc2, oc, sc, bu, 0, 0",
            "0 0 0 P0 P1 P2 DR DT FC0 FC1 FC2 OC SC BU DD 0 0",
            "P0 to P2 DR DT FC0 ... FC2 OC SC BU 0 0",
            "D1 to D56 0 P0 - P2 DR DT FC0~FC2 OC SC BU 0 0",
            FRAME,
        ] {
            assert!(has_same_bits(&read(typed).unwrap(), FRAME), "{typed}");
        }
    }

    #[test]
    fn any_bits_are_counted_from_the_end() {
        for (typed, expected) in [
            ("P2-0 0 PG1 OC 01", "D1-56 0*8 P2-0 0 PG1 OC 01"),
            ("0 0 0 0", "D1-56 0*14 0 0"),
            ("11", "D1-56 0*14 11"),
        ] {
            assert_eq!(read(typed).unwrap(), expected);
        }
    }

    #[test]
    fn what_is_no_end_of_this_frame_is_refused() {
        for (typed, expected) in [
            ("y", "two direction bits"),
            ("", "two direction bits"),
            ("P0-2 DR DT FC0-2 OC SC BU DD", "two direction bits"),
            ("P0-2 0*4 DR DT FC0-2 OC SC BU 00", "these make 73"),
        ] {
            let message = read(typed).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
