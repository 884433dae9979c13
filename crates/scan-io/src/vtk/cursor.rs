//! The words and arrays of a legacy VTK file, in which binary data follows lines of text.

use crate::error::Fault;
use crate::limits;
use crate::records::Scalar;
use crate::stream::{split_line, trim};
use crate::words::Words;

pub(super) struct Cursor<'a> {
    pub rest: &'a [u8],
    pub is_binary: bool,
}

impl<'a> Cursor<'a> {
    /// The rest of the line.
    pub fn line(&mut self) -> &'a [u8] {
        let line;
        (line, self.rest) = split_line(self.rest);
        line
    }

    pub fn next_word(&mut self) -> Option<&'a [u8]> {
        let rest = &self.rest[self.rest.iter().position(|&byte| byte > b' ')?..];
        let word;
        (word, self.rest) = rest.split_at(rest.iter().position(|&byte| byte <= b' ').unwrap_or(rest.len()));
        Some(word)
    }

    pub fn word(&mut self) -> Result<&'a [u8], Fault> {
        self.next_word().ok_or_else(|| Fault::cut_short("it ends in the middle of a section"))
    }

    pub fn size(&mut self) -> Result<u64, Fault> {
        Words(self.word()?).size()
    }

    /// Passes the next word if it is this one.
    pub fn accept(&mut self, keyword: &str) -> bool {
        let before = self.rest;
        let matches = self.next_word().is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()));
        if !matches {
            self.rest = before;
        }
        matches
    }

    pub fn numbers(&mut self, count: u64, scalar: Scalar) -> Result<Vec<f64>, Fault> {
        if self.is_binary {
            self.line();
            let bytes = self.take(count, scalar.size())?;
            return Ok(bytes.chunks_exact(scalar.size()).map(|value| scalar.decode(value, true)).collect());
        }
        limits::check_fits("values", count, 2, self.rest.len() as u64)?;
        (0..count).map(|_| Words(self.word()?).number()).collect()
    }

    /// An array of a named type, and the metadata that may follow it. Only numbers are returned.
    pub fn array(&mut self, tuples: u64, components: u64, kind: &[u8]) -> Result<Vec<f64>, Fault> {
        let count = tuples.saturating_mul(components);
        let values = match &kind.to_ascii_lowercase()[..] {
            b"string" | b"utf8_string" => self.skip_strings(count).map(|()| Vec::new())?,
            b"bit" => self.numbers(if self.is_binary { count.div_ceil(8) } else { count }, Scalar::Unsigned(1))?,
            _ => self.numbers(count, super::scalar(kind)?)?,
        };
        if self.accept("METADATA") {
            self.skip_metadata(components);
        }
        Ok(values)
    }

    fn take(&mut self, count: u64, size: usize) -> Result<&'a [u8], Fault> {
        limits::check_fits("values", count, size as u64, self.rest.len() as u64)?;
        let bytes;
        (bytes, self.rest) = self.rest.split_at(count as usize * size);
        Ok(bytes)
    }

    /// In text, each has a line. In binary, each follows its length, whose first two bits say how long that is.
    fn skip_strings(&mut self, count: u64) -> Result<(), Fault> {
        self.line();
        limits::check_fits("strings", count, 1, self.rest.len() as u64)?;
        for _ in 0..count {
            if self.is_binary {
                let first = self.take(1, 1)?[0];
                let others = self.take((8 >> (first >> 6)) - 1, 1)?;
                let length = others.iter().fold(u64::from(first & 0x3f), |high, &byte| high << 8 | u64::from(byte));
                self.take(length, 1)?;
            } else {
                self.line();
            }
        }
        Ok(())
    }

    /// It ends at a blank line, but a component without a name has one too.
    fn skip_metadata(&mut self, components: u64) {
        self.line();
        loop {
            match trim(self.line()) {
                [] => return,
                b"COMPONENT_NAMES" => (0..components.min(self.rest.len() as u64)).for_each(|_| _ = self.line()),
                _ => {}
            }
        }
    }
}
