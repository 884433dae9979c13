//! The words and numbers of a line, for the formats that separate them with white space.

use crate::error::{Fault, quoted};

/// The words up to the end of the line or a `#` comment.
#[derive(Clone)]
pub(crate) struct Words<'a>(pub &'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = self.0.trim_ascii_start();
        if *rest.first()? == b'#' {
            return None;
        }
        let word;
        (word, self.0) = rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
        Some(word)
    }
}

impl<'a> Words<'a> {
    #[inline]
    pub fn word(&mut self) -> Result<&'a [u8], Fault> {
        self.next().ok_or_else(|| Fault::malformed("the line has too few values"))
    }

    #[inline]
    pub fn number(&mut self) -> Result<f64, Fault> {
        let text = self.0.trim_ascii_start();
        match fast_float2::parse_partial(text) {
            Ok((value, used)) if text.get(used).is_none_or(|&next| next.is_ascii_whitespace() || next == b'#') => {
                self.0 = &text[used..];
                Ok(value)
            }
            _ => self.word().and_then(unusual_number),
        }
    }

    #[inline]
    pub fn triple(&mut self) -> Result<[f64; 3], Fault> {
        Ok([self.number()?, self.number()?, self.number()?])
    }

    #[inline]
    pub fn integer(&mut self) -> Result<i64, Fault> {
        integer(self.word()?)
    }

    pub fn size(&mut self) -> Result<u64, Fault> {
        let value = self.integer()?;
        u64::try_from(value).map_err(|_| Fault::malformed(format!("the count {value} is negative")))
    }
}

/// Exporters that follow the system's locale write decimal commas into any text format.
#[cold]
fn unusual_number(word: &[u8]) -> Result<f64, Fault> {
    let dotted: Vec<u8> = word.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect();
    fast_float2::parse(dotted).ok().or(is_missing(word).then_some(f64::NAN)).ok_or_else(|| not_a_number(word))
}

/// How C runtimes, spreadsheets and statistics programs write "no value".
pub(crate) fn is_missing(word: &[u8]) -> bool {
    let word = word.strip_prefix(b"-").unwrap_or(word);
    let starts =
        |prefix: &str| word.get(..prefix.len()).is_some_and(|head| head.eq_ignore_ascii_case(prefix.as_bytes()));
    ["1.#", "nan("].into_iter().any(starts)
        || ["", "na", "n/a", "#n/a", "null", "none"].iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()))
}

/// Whether the text starts with what a spreadsheet shows for a failed formula or a narrow column, such as `#DIV/0!`.
pub(crate) fn starts_with_error(text: &[u8]) -> bool {
    const UNMARKED: [&[u8]; 5] = [b"N/A", b"NV", b"N/D", b"N/B", b"GETTING_DATA"];
    let Some(text) = text.strip_prefix(b"#") else { return false };
    let (name, rest) = text.split_at(text.iter().position(|byte| b",;|\t \"".contains(byte)).unwrap_or(text.len()));
    let is_error = match name {
        [.., b'#'] => name.iter().all(|&byte| byte == b'#') && rest.first().is_some_and(|&next| next != b' '),
        [_, _, .., b'!' | b'?'] => !name.iter().any(u8::is_ascii_lowercase),
        _ => UNMARKED.contains(&name),
    };
    // A comment goes on with words.
    is_error && !rest.strip_prefix(b" ").is_some_and(|rest| rest.first().is_some_and(u8::is_ascii_alphabetic))
}

/// The runs of letters, of any alphabet.
pub(crate) fn words_of(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty())
}

pub(crate) fn not_a_number(word: &[u8]) -> Fault {
    Fault::malformed(format!("{} is not a number", quoted(word)))
}

#[inline]
pub(crate) fn integer(word: &[u8]) -> Result<i64, Fault> {
    if (1..19).contains(&word.len()) && word.iter().all(u8::is_ascii_digit) {
        return Ok(word.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0')));
    }
    whole(fast_float2::parse(word).unwrap_or(f64::NAN))
        .ok_or_else(|| Fault::malformed(format!("{} is not a whole number", quoted(word))))
}

#[inline]
pub(crate) fn whole(value: f64) -> Option<i64> {
    (value as i64 as f64 == value).then_some(value as i64)
}
