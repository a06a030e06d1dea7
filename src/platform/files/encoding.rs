//! Turns a text file, however it was saved, into a string with plain line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::TextFault;

/// UTF-16 that has no mark shows in its zeros.
pub fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros_from = |start: usize| {
        bytes
            .iter()
            .skip(start)
            .step_by(2)
            .take(64)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let mostly_zeros_from = |start| zeros_from(start) * 2 > (bytes.len() / 2).min(64);
    if mostly_zeros_from(1) {
        Some(UTF_16LE)
    } else if mostly_zeros_from(0) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// Takes UTF-8 and UTF-16, with or without a mark, and any line ends.
pub fn decode_text(bytes: &[u8]) -> Result<String, TextFault> {
    let narrow = || {
        if str::from_utf8(bytes).is_ok() {
            UTF_8
        } else {
            WINDOWS_1252
        }
    };
    let (encoding, mark_length) = Encoding::for_bom(bytes)
        .unwrap_or_else(|| (wide_encoding(bytes).unwrap_or_else(narrow), 0));
    if encoding == WINDOWS_1252
        && let Some(line) = line_in_unknown_code_page(bytes)
    {
        return Err(TextFault::UnknownCodePage(line));
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..]);
    match text {
        Some(text) if !text.contains('\0') => {
            // DOS programs end a file with Ctrl-Z.
            let bare = text
                .trim_start_matches('\u{feff}')
                .trim_end_matches('\u{1a}');
            Ok(bare.replace("\r\n", "\n").replace('\r', "\n"))
        }
        _ => Err(TextFault::NotText),
    }
}

/// A lone no-break space, °, ± or µ is the same byte in every European code page. Anything else would be a guess.
fn line_in_unknown_code_page(bytes: &[u8]) -> Option<usize> {
    let is_unsure = |run: &[u8]| !matches!(run, [] | [0xa0 | 0xb0 | 0xb1 | 0xb5]);
    bytes
        .split(|&byte| byte == b'\n')
        .position(|line| line.split(u8::is_ascii).any(is_unsure))
        .map(|index| index + 1)
}
