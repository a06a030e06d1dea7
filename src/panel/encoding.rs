//! Turns a text file, however it was saved, into a string with plain line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn decode_text(bytes: &[u8]) -> Result<String, String> {
    let zeros_from = |start: usize| bytes.iter().skip(start).step_by(2).take(64).filter(|&&byte| byte == 0).count();
    let mostly_zeros_from = |start| zeros_from(start) * 2 > (bytes.len() / 2).min(64);
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| match () {
        () if mostly_zeros_from(1) => (UTF_16LE, 0),
        () if mostly_zeros_from(0) => (UTF_16BE, 0),
        () if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        () => (WINDOWS_1252, 0),
    });
    if let Some(line) = line_in_unknown_code_page(bytes).filter(|_| encoding == WINDOWS_1252) {
        return Err(format!("line {line} is not UTF-8, and its code page cannot be told; save the file as UTF-8"));
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..]);
    match text {
        Some(text) if !text.contains('\0') => {
            Ok(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n"))
        }
        _ => Err("it is not text in UTF-8 or UTF-16; save it as UTF-8 text".to_owned()),
    }
}

/// A lone no-break space, °, ± or µ is the same byte in every European code page. Anything else would be a guess.
fn line_in_unknown_code_page(bytes: &[u8]) -> Option<usize> {
    let is_unsure = |run: &[u8]| !matches!(run, [] | [0xa0 | 0xb0 | 0xb1 | 0xb5]);
    bytes.split(|&byte| byte == b'\n').position(|line| line.split(u8::is_ascii).any(is_unsure)).map(|index| index + 1)
}
