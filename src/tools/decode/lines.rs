//! Reads a stream's lines without copying more than one, and whatever ends them.

use std::io::{BufRead, Read};

use super::error::DecodeError;

const MAX_LINE_BYTES: usize = 1 << 16;

/// Lines that end in LF, CRLF or CR.
pub struct Lines<R> {
    source: R,
    line: Vec<u8>,
    pub number: usize,
    after_return: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            line: Vec::new(),
            number: 0,
            after_return: false,
        }
    }

    /// Gives the line's number too.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8])>, DecodeError> {
        self.line.clear();
        self.number += 1;
        loop {
            let buffer = self.source.fill_buf()?;
            if std::mem::take(&mut self.after_return) && buffer.first() == Some(&b'\n') {
                self.source.consume(1);
                continue;
            }
            if buffer.is_empty() {
                return Ok((!self.line.is_empty()).then_some((self.number, &self.line)));
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            self.line.extend_from_slice(&buffer[..length]);
            self.after_return = buffer.get(length) == Some(&b'\r');
            self.source.consume(length + usize::from(end.is_some()));
            if self.line.len() > MAX_LINE_BYTES {
                return Err(DecodeError::LongLine(self.number));
            }
            if end.is_some() {
                return Ok(Some((self.number, &self.line)));
            }
        }
    }

    /// Passes over the lines that repeat the last one, and gives how many. Most of a sampled recording is such.
    pub fn skip_repeats(&mut self) -> Result<usize, DecodeError> {
        let buffer = self.source.fill_buf()?;
        // After a CR, each repeat begins with the LF that is still unread.
        let unit = if self.after_return {
            [b"\n", &self.line[..], b"\r"].concat()
        } else {
            [&self.line[..], b"\n"].concat()
        };
        let count = buffer
            .chunks_exact(unit.len())
            .take_while(|chunk| *chunk == unit)
            .count();
        self.source.consume(count * unit.len());
        self.number += count;
        Ok(count)
    }
}

/// Tells how many bytes have been read.
pub struct Counted<'a, R> {
    pub source: R,
    pub on_read: &'a mut dyn FnMut(usize),
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.source.read(buffer)?;
        (self.on_read)(count);
        Ok(count)
    }
}

impl<R: std::io::Seek> std::io::Seek for Counted<'_, R> {
    fn seek(&mut self, to: std::io::SeekFrom) -> std::io::Result<u64> {
        self.source.seek(to)
    }
}
