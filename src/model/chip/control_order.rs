//! A frame with its control bits in the order that a user has copied from the datasheet's figure.

use super::bit_counts::DIRECTION_BITS;
use super::error::ChipError;
use super::notation::{self, FrameBit};
use crate::util::list;

const TYPE_THE_LINES: &str =
    "if the figure does have it so, copy all of its frames into `frames` in the [[chip]] table";

/// `typed` runs from the first control bit to the frame's end. The direction bits may be left out.
pub fn with_control_order(frame: &str, typed: &str) -> Result<String, ChipError> {
    let whole = notation::parse(frame)?;
    let expected = control_part(&whole);
    let typed = notation::parse(&typed.to_uppercase().replace("DD", " "))?;
    let read = control_part(&typed);
    if read == expected {
        return Ok(frame.to_owned());
    }
    let foreign = names_beyond(read, expected);
    let mut missing = names_beyond(expected, read);
    // Not in the order of the frame, which would give the answer away.
    missing.sort();
    let runs = notation::runs(frame);
    let display: Vec<_> = runs
        .iter()
        .take_while(|(term, _)| is_display(term))
        .collect();
    let taken = display.iter().map(|(_, bits)| bits).sum::<usize>() + read.len() + DIRECTION_BITS;
    let why = if missing.len() * 2 > expected.len() {
        "type the name of each bit, as the figure has them".to_owned()
    } else if !foreign.is_empty() {
        format!(
            "{} is doubled, or not a control bit that we know in this frame; {TYPE_THE_LINES}",
            list(foreign)
        )
    } else if !missing.is_empty() {
        format!("it lacks {}; {TYPE_THE_LINES}", list(missing))
    } else if taken > whole.len() {
        format!("the frame has {} bits, and these make {taken}", whole.len())
    } else {
        let mut terms: Vec<String> = display.iter().map(|(term, _)| (*term).to_owned()).collect();
        if taken < whole.len() {
            terms.push(format!("0*{}", whole.len() - taken));
        }
        terms.extend(read.iter().map(FrameBit::to_string));
        terms.push(
            whole[whole.len() - DIRECTION_BITS..]
                .iter()
                .map(FrameBit::to_string)
                .collect(),
        );
        return Ok(terms.join(" "));
    };
    Err(ChipError::Notation(why))
}

fn is_display(term: &str) -> bool {
    matches!(
        notation::parse(term).as_deref(),
        Ok([FrameBit::Display(_), ..])
    )
}

/// From the first control bit on, without the direction bits.
fn control_part(bits: &[FrameBit]) -> &[FrameBit] {
    let first = bits
        .iter()
        .position(|bit| matches!(bit, FrameBit::Named(_)));
    match &bits[first.unwrap_or(bits.len())..] {
        [control @ .., FrameBit::Fixed(_), FrameBit::Fixed(_)] => control,
        control => control,
    }
}

/// The names that `bits` has more often than `other`.
fn names_beyond(bits: &[FrameBit], other: &[FrameBit]) -> Vec<String> {
    let mut beyond = bits.to_vec();
    for bit in other {
        if let Some(place) = beyond.iter().position(|own| own == bit) {
            beyond.remove(place);
        }
    }
    beyond.retain(|bit| matches!(bit, FrameBit::Named(_) | FrameBit::Display(_)));
    beyond.iter().map(FrameBit::to_string).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The BU91510's, from its Figure 7.
    const FRAME: &str = "D1-56 0*3 P0-2 DR DT FC0-2 OC SC BU 00";

    #[test]
    fn the_same_order_is_the_same_frame_however_it_is_typed() {
        for typed in [
            "P0-2 DR DT FC0-2 OC SC BU",
            "p0, p1, p2, dr, dt, fc0-fc2, oc, sc, bu, 0, 0",
            "0 0 0 P0 P1 P2 DR DT FC0 FC1 FC2 OC SC BU DD",
            FRAME,
        ] {
            assert_eq!(with_control_order(FRAME, typed).unwrap(), FRAME);
        }
    }

    #[test]
    fn another_order_is_counted_from_the_end() {
        assert_eq!(
            with_control_order(FRAME, "P2-0 DR DT 0 FC0 OC FC1-2 SC BU 00").unwrap(),
            "D1-56 0*2 P2 P1 P0 DR DT 0 FC0 OC FC1 FC2 SC BU 00"
        );
    }

    #[test]
    fn what_is_no_order_of_these_bits_is_refused() {
        for (typed, expected) in [
            ("y", "type the name of each bit"),
            ("", "type the name of each bit"),
            ("P0-2 DR DT FC0-2 SC BU", "it lacks OC"),
            ("P0-2 DR DT FC0-2 OC OC SC BU", "OC is doubled"),
            ("P0-2 DR DT FC0-2 PG1 SC BU", "PG1 is doubled, or not"),
            ("P0-2 0*4 DR DT FC0-2 OC SC BU", "these make 73"),
        ] {
            let message = with_control_order(FRAME, typed).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
