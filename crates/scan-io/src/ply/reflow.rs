//! Text PLY whose rows do not keep to their lines. The format separates values by any white space.

use super::header::Element;
use crate::words::Words;

/// The same values with one row on each line; `None` unless they are exactly as many as the header declares.
pub(super) fn one_row_a_line(body: &[u8], elements: &[Element]) -> Option<Vec<u8>> {
    let mut words = crate::stream::lines(body).map(crate::stream::trim).flat_map(Words);
    let mut text = Vec::with_capacity(body.len());
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        for _ in 0..element.count {
            for property in &element.properties {
                let first = words.next()?;
                text.extend(first.iter().chain(b" "));
                for _ in 0..if property.length.is_some() { Words(first).size().ok()? } else { 0 } {
                    text.extend(words.next()?.iter().chain(b" "));
                }
            }
            text.push(b'\n');
        }
    }
    words.next().is_none().then_some(text)
}
