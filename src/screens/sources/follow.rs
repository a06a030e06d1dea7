//! `follow = true`: a command that keeps running, each of whose lines is a reading.

use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::time::{Instant, sleep_until};

const MAX_LINE_BYTES: usize = 1 << 16;
/// A flood is taken this often, and then only so many of its last lines.
const SPACING: Duration = Duration::from_millis(50);
const LINES_AT_ONCE: usize = 32;

/// Gives each line until the pipe ends, and `None` for one that is too long.
pub async fn read_lines(
    mut pipe: impl AsyncRead + Unpin,
    take: impl Fn(Option<&[u8]>),
) -> std::io::Result<()> {
    let mut bytes = Vec::new();
    let mut is_in_long_line = false;
    let mut next_turn = Instant::now();
    loop {
        bytes.reserve(MAX_LINE_BYTES);
        if pipe.read_buf(&mut bytes).await? == 0 {
            if !bytes.is_empty() && !is_in_long_line {
                take(Some(&bytes));
            }
            return Ok(());
        }
        // It waits after the read, so that a single line costs no second wake-up.
        if Instant::now() < next_turn {
            sleep_until(next_turn).await;
        }
        next_turn = Instant::now() + SPACING;
        if let Some(end) = bytes.iter().rposition(|&byte| byte == b'\n') {
            let lines = bytes[..end].split(|&byte| byte == b'\n');
            let lines: Vec<&[u8]> = lines.skip(usize::from(is_in_long_line)).collect();
            for line in &lines[lines.len().saturating_sub(LINES_AT_ONCE)..] {
                take(Some(*line).filter(|line| line.len() <= MAX_LINE_BYTES));
            }
            is_in_long_line = false;
            bytes.drain(..=end);
        } else if bytes.len() > MAX_LINE_BYTES {
            if !std::mem::replace(&mut is_in_long_line, true) {
                take(None);
            }
            bytes.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn a_line_that_is_too_long_is_one_miss_and_no_part_of_it_a_reading() {
        let input = format!("1\r\n\n{}\n2\n3", "9".repeat(300_000));
        let lines = RefCell::new(Vec::new());
        let reading = read_lines(input.as_bytes(), |line| {
            let text = line.map_or("long".into(), String::from_utf8_lossy);
            lines.borrow_mut().push(text.trim().to_owned());
        });
        crate::util::time::runtime()
            .unwrap()
            .block_on(reading)
            .unwrap();
        assert_eq!(lines.take(), ["1", "", "long", "2", "3"]);
    }
}
