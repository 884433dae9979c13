//! The one place that decodes text and finds line ends. Binary data can follow a text header.
//!
//! Numbers and keywords are ASCII, so UTF-8 and legacy code pages pass through as bytes.

use std::io::{self, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::Fault;
use crate::input::Input;
use crate::limits;

const READ_BYTES: usize = 1 << 17;
/// The start of a file that shows its encoding.
const SNIFFED_BYTES: u64 = 64;
/// In bytes. Most lines end within this, so one read finds the end.
const USUAL_LINE: usize = 256;

pub(crate) struct Stream {
    input: Input,
    utf16: Option<Decoder>,
    buffer: Vec<u8>,
    start: usize,
    unread: u64,
    /// The number of the line last returned.
    pub line: u64,
}

/// The Unicode encoding that the start of a file shows, with the length of its byte-order mark.
pub(crate) fn encoding(head: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(head).unwrap_or_else(|| {
        let pairs = || head.chunks_exact(2).take(SNIFFED_BYTES as usize / 2);
        let ascii = |k: usize| pairs().filter(|pair| (9..127).contains(&pair[k]) && pair[1 - k] == 0).count();
        let mostly = |k: usize| ascii(k) >= 3 && 4 * ascii(k) > 3 * pairs().count();
        (
            if mostly(0) {
                UTF_16LE
            } else if mostly(1) {
                UTF_16BE
            } else {
                UTF_8
            },
            0,
        )
    })
}

/// A whole file without its byte-order mark, and as UTF-8 if it was UTF-16.
pub(crate) fn decoded(mut bytes: Vec<u8>) -> Vec<u8> {
    let (encoding, mark) = encoding(&bytes);
    if encoding != UTF_8 {
        return encoding.decode_with_bom_removal(&bytes).0.into_owned().into_bytes();
    }
    bytes.drain(..mark);
    bytes
}

/// Splits off the first line, which ends in LF, CR, CR LF or CR CR LF, or with the text.
#[inline]
pub(crate) fn split_line(text: &[u8]) -> (&[u8], &[u8]) {
    match text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())) {
        (line, [b'\r', b'\r', b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] | [_, rest @ ..] | rest) => (line, rest),
    }
}

pub(crate) fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (line, rest) = (!text.is_empty()).then(|| split_line(text))?;
        text = rest;
        Some(line)
    })
}

/// Strips white space, the padding and end-of-file mark of old programs, and the byte-order marks of joined files.
#[inline]
pub(crate) fn trim(mut line: &[u8]) -> &[u8] {
    while let [0..=b' ', rest @ ..] | [0xef, 0xbb, 0xbf, rest @ ..] | [0xc2, 0xa0, rest @ ..] | [0xa0, rest @ ..] = line
    {
        line = rest;
    }
    while let [rest @ .., 0..=b' '] | [rest @ .., 0xc2, 0xa0] | [rest @ .., 0xa0] = line {
        line = rest;
    }
    line
}

impl Stream {
    pub fn binary(input: Input) -> Self {
        Self { unread: input.size, input, utf16: None, buffer: Vec::new(), start: 0, line: 0 }
    }

    pub fn text(mut input: Input) -> Result<Self, Fault> {
        let (encoding, mark) = encoding(&input.peek(0, SNIFFED_BYTES)?);
        let utf16 = (encoding != UTF_8).then(|| encoding.new_decoder_with_bom_removal());
        let mut stream = Self { utf16, ..Self::binary(input) };
        if encoding == UTF_8 {
            stream.take(mark)?;
        }
        Ok(stream)
    }

    /// The whole text again, [decoded].
    pub fn into_text(self) -> io::Result<Vec<u8>> {
        self.input.into_bytes().map(decoded)
    }

    /// The bytes left; for UTF-16, at least the characters left.
    pub fn remaining(&self) -> u64 {
        self.unread + (self.buffer.len() - self.start) as u64
    }

    /// Buffers `count` bytes, or all that are left.
    #[inline]
    fn fill(&mut self, count: usize) -> io::Result<()> {
        while self.buffer.len() - self.start < count && self.unread > 0 {
            self.read_more(count)?;
        }
        Ok(())
    }

    #[cold]
    fn read_more(&mut self, count: usize) -> io::Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let held = self.buffer.len();
        let wanted = self.unread.min((count - self.buffer.len()).max(READ_BYTES) as u64);
        self.buffer.resize(held + wanted as usize, 0);
        self.input.read_exact(&mut self.buffer[held..])?;
        self.unread -= wanted;
        if let Some(decoder) = &mut self.utf16 {
            let raw = self.buffer.split_off(held);
            self.buffer.resize(held + 2 * raw.len() + 16, 0);
            let (_, _, written, _) = decoder.decode_to_utf8(&raw, &mut self.buffer[held..], self.unread == 0);
            self.buffer.truncate(held + written);
        }
        Ok(())
    }

    /// The next `count` bytes.
    #[inline]
    pub fn take(&mut self, count: usize) -> Result<&[u8], Fault> {
        if count as u64 <= self.remaining() {
            self.fill(count)?;
        }
        if count > self.buffer.len() - self.start {
            return Err(Fault::cut_short("it ends in the middle of its binary data"));
        }
        self.start += count;
        Ok(&self.buffer[self.start - count..self.start])
    }

    /// The length of the whole lines that cover the next `least` bytes, and the length without the last line end.
    #[inline]
    fn measure_lines(&mut self, least: usize) -> Result<(usize, usize), Fault> {
        let mut wanted = least + USUAL_LINE;
        loop {
            self.fill(wanted)?;
            let held = &self.buffer[self.start..];
            let from = least.min(held.len());
            let (line, rest) = split_line(&held[from..]);
            limits::check("bytes in a line", line.len() as u64, limits::LINE_BYTES)?;
            // A line end that is cut by the end of the buffer might go on.
            if rest.len() >= 2 || self.unread == 0 {
                return Ok((held.len() - rest.len(), from + line.len()));
            }
            wanted = held.len() + 1;
        }
    }

    /// The next line that is neither blank nor a `#` comment, trimmed, with its number.
    #[inline]
    pub fn content_line(&mut self) -> Result<Option<(u64, &[u8])>, Fault> {
        while self.remaining() > 0 {
            self.line += 1;
            let (whole, length) = self.measure_lines(0).map_err(|fault| fault.at(self.line))?;
            let range = self.start..self.start + length;
            self.start += whole;
            if trim(&self.buffer[range.clone()]).first().is_some_and(|&first| first != b'#') {
                return Ok(Some((self.line, trim(&self.buffer[range]))));
            }
        }
        Ok(None)
    }

    /// Parses the next content line, which must exist, and gives any fault its line number.
    #[inline]
    pub fn parse_line<T>(&mut self, expected: &str, parse: impl FnOnce(&[u8]) -> Result<T, Fault>) -> Result<T, Fault> {
        match self.content_line()? {
            Some((number, line)) => parse(line).map_err(|fault| fault.at(number)),
            None => Err(Fault::cut_short(format!("it ends where {expected} should follow")).at(self.line)),
        }
    }

    /// Whole lines of at least `least` bytes in all, or the rest of the text. They are not counted in `line`.
    pub fn block(&mut self, least: usize) -> Result<&[u8], Fault> {
        let (whole, _) = self.measure_lines(least)?;
        self.take(whole)
    }
}
