//! How a table separates its cells and writes its numbers.

use crate::stream::trim;
use crate::words::{Words, starts_with_error};

/// In order of preference. A space stands for any run of white space.
pub(super) const SEPARATORS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];

#[derive(Debug, Clone, Copy)]
pub(super) struct Dialect {
    pub separator: u8,
    pub decimal: u8,
}

impl Dialect {
    /// The dialect in which most of `lines` have `width` numbers, and whether its decimal comma is a guess.
    pub fn detect(lines: &[&[u8]], width: usize) -> (Self, bool) {
        let rows = |&separator: &u8| {
            let dialect = Self { separator, decimal: b'.' };
            lines.iter().filter(|line| dialect.numeric_columns(line).len() >= width).count()
        };
        let separator = SEPARATORS.into_iter().rev().max_by_key(rows).unwrap_or(b' ');
        let [dot, comma] = [b'.', b','].map(|decimal| Self { separator, decimal });
        let mut only_dot = 0;
        let mut only_comma = 0;
        let mut differ = [false; 2];
        for line in lines.iter().filter(|line| dot.numeric_columns(line).len() >= width) {
            for cell in dot.cells(line) {
                match (dot.number(cell), comma.number(cell)) {
                    (Some(_), None) => only_dot += 1,
                    (None, Some(_)) => only_comma += 1,
                    (Some(_), Some(_)) => {
                        differ = [differ[0] || cell.contains(&b'.'), differ[1] || cell.contains(&b',')]
                    }
                    (None, None) => {}
                }
            }
        }
        let guess = only_dot == 0 && only_comma == 0 && differ[1];
        (if only_comma > only_dot || guess { comma } else { dot }, guess && (separator != b';' || differ[0]))
    }

    /// The columns that hold a number in either notation; none if a cell holds several, so the separator is wrong.
    pub fn numeric_columns(self, line: &[u8]) -> Vec<usize> {
        let is_number = |cell: &[u8]| b".,".iter().any(|&decimal| Self { decimal, ..self }.number(cell).is_some());
        let mut columns = Vec::new();
        for (column, cell) in self.cells(line).enumerate() {
            if is_number(cell) {
                columns.push(column);
            } else if columns.len() < 3 && Words(cell).nth(1).is_some() && Words(cell).all(is_number) {
                return Vec::new();
            }
        }
        columns
    }

    /// The cells, trimmed and without their quotes.
    #[inline]
    pub fn cells(self, line: &[u8]) -> impl Iterator<Item = &[u8]> {
        let mut rest = Some(line);
        std::iter::from_fn(move || {
            let cell;
            (cell, rest) = self.split_cell(self.skip_padding(rest?)?);
            Some(cell)
        })
    }

    /// Moves to the start of a cell; `None` if white space separates cells and there is no other.
    #[inline]
    pub fn skip_padding(self, mut text: &[u8]) -> Option<&[u8]> {
        while let [first @ (b' ' | b'\t'), rest @ ..] = text
            && (self.separator != b'\t' || *first == b' ')
        {
            text = rest;
        }
        (self.separator != b' ' || text.first().is_some_and(|&first| first != b'#' || starts_with_error(text)))
            .then_some(text)
    }

    #[inline]
    pub fn separates(self, byte: u8) -> bool {
        byte == self.separator || (self.separator == b' ' && byte == b'\t')
    }

    /// The cell at the start of `text`, and what follows its separator.
    #[inline]
    pub fn split_cell(self, text: &[u8]) -> (&[u8], Option<&[u8]>) {
        let mut quoted = 0;
        if let [quote @ (b'"' | b'\''), inside @ ..] = text {
            let closes =
                |k: &usize| inside[*k] == *quote && inside.get(k + 1).is_none_or(|&b| b == b' ' || self.separates(b));
            let unescaped = |k: &usize| inside[..*k].iter().rev().take_while(|byte| *byte == quote).count() % 2 == 0;
            quoted = (0..inside.len()).filter(closes).find(unescaped).map_or(0, |k| k + 2);
        }
        let end = text[quoted..].iter().position(|&byte| self.separates(byte)).map(|k| quoted + k);
        let cell = if quoted > 0 { &text[1..quoted - 1] } else { &text[..end.unwrap_or(text.len())] };
        (trim(cell), end.map(|end| &text[end + 1..]))
    }

    /// Also reads grouped thousands, typographic minus signs and Fortran exponents.
    pub fn number(self, cell: &[u8]) -> Option<f64> {
        let mut plain = [0; 64];
        let mut length = 0;
        let mut rest = cell;
        // The digits since the last thousands mark, until the whole part ends.
        let mut group = 0;
        let mut grouped = false;
        let mut in_whole = true;
        if self.decimal == b'.'
            && let Ok(value) = fast_float2::parse(cell)
        {
            return Some(value);
        }
        while let Some(&first) = rest.first() {
            let (byte, size) = match rest {
                [0xe2, 0x88, 0x92, ..] | [0xe2, 0x80, 0x93, ..] => (b'-', 3),
                [0xe2, 0x80, 0xaf | 0x89 | 0x99, ..] => (b'\'', 3),
                [0xc2, 0xa0, ..] => (b'\'', 2),
                [0xa0 | 0x92, ..] => (b'\'', 1),
                [b' ', ..] if self.separator != b',' => (b'\'', 1),
                [b'.' | b',', ..] => (if first == self.decimal { b'.' } else { b'\'' }, 1),
                [b'd' | b'D', ..] => (b'e', 1),
                [b'#', ..] if length > 0 => break,
                _ => (first, 1),
            };
            rest = &rest[size..];
            if byte == b'\'' {
                if rest.trim_ascii_start().starts_with(b"#") {
                    break;
                }
                let leads = (1..=3).contains(&group) && plain[length - group] != b'0';
                if !in_whole || !(if grouped { group == 3 } else { leads }) {
                    return None;
                }
                group = 0;
                grouped = true;
                continue;
            }
            if byte.is_ascii_digit() {
                group += usize::from(in_whole);
            } else if length > 0 || !matches!(byte, b'-' | b'+') {
                in_whole = false;
            }
            *plain.get_mut(length)? = byte;
            length += 1;
        }
        fast_float2::parse(&plain[..length]).ok().filter(|_| !grouped || group == 3)
    }
}
