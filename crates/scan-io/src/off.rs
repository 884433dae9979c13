//! Geomview OFF, as text.

use crate::builder::{Builder, vertex_index};
use crate::error::Fault;
use crate::stream::Stream;
use crate::words::Words;
use crate::{Warning, limits};

/// Splits a word such as `cnoff` into the letters before `off` and what follows, which is at most a count.
pub(crate) fn keyword(word: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = word.windows(3).position(|three| three.eq_ignore_ascii_case(b"off"))?;
    let prefix = &word[..at];
    let suffix = &word[at + 3..];
    (prefix.iter().all(|letter| b"stcn4STCN".contains(letter)) && suffix.iter().all(u8::is_ascii_digit))
        .then_some((prefix, suffix))
}

#[derive(Default)]
struct Header {
    has_normals: bool,
    /// Whether the number of dimensions comes before the counts.
    awaits_dimensions: bool,
    is_flat: bool,
    /// Of the vertices and the faces.
    counts: Option<(u64, u64)>,
}

impl Header {
    fn add_line(&mut self, mut line: &[u8]) -> Result<(), Fault> {
        let first = Words(line).word()?;
        if let Some((mut prefix, _)) = keyword(first) {
            line = &line[prefix.len() + 3..];
            if prefix.contains(&b'4') || line.trim_ascii().eq_ignore_ascii_case(b"binary") {
                return Err(Fault::malformed("binary and four-dimensional OFF are not supported"));
            }
            // `N` means normals and `n` a dimension, but some writers put the whole keyword in lower case.
            if let Some(others) = prefix.strip_suffix(b"n").filter(|_| first[prefix.len()] == b'O') {
                self.awaits_dimensions = true;
                prefix = others;
            }
            self.has_normals = prefix.iter().any(|letter| letter.eq_ignore_ascii_case(&b'n'));
        }
        let mut words = Words(line);
        if self.awaits_dimensions && words.clone().next().is_some() {
            self.awaits_dimensions = false;
            self.is_flat = match words.size()? {
                2 => true,
                3 => false,
                other => return Err(Fault::malformed(format!("the points have {other} dimensions, not 2 or 3"))),
            };
        }
        if words.clone().next().is_some() {
            self.counts = Some((words.size()?, words.size()?));
        }
        Ok(())
    }

    fn vector(&self, words: &mut Words) -> Result<[f64; 3], Fault> {
        if self.is_flat { Ok([words.number()?, words.number()?, 0.0]) } else { words.triple() }
    }
}

pub(crate) fn read(mut stream: Stream) -> Result<Builder, Fault> {
    let mut header = Header::default();
    let (vertices, faces) = loop {
        stream.parse_line("the counts", |line| header.add_line(line))?;
        if let Some(counts) = header.counts {
            break counts;
        }
    };

    let mut builder = Builder::default();
    let mut corners = Vec::new();
    builder.expect_points(vertices, if header.is_flat { 3 } else { 5 }, stream.remaining())?;
    limits::check_fits("faces", faces, 1, stream.remaining())?;
    for _ in 0..vertices {
        stream.parse_line("a vertex", |line| {
            let mut words = Words(line);
            builder.add_point(header.vector(&mut words)?)?;
            if header.has_normals {
                builder.normals.push(header.vector(&mut words)?.into());
            }
            Ok(())
        })?;
    }
    for _ in 0..faces {
        stream.parse_line("a face", |line| {
            let mut words = Words(line);
            corners.clear();
            for _ in 0..words.size()? {
                corners.push(vertex_index(words.integer()?, vertices)?);
            }
            builder.add_face(&corners)
        })?;
    }
    if stream.content_line()?.is_some() {
        builder.warnings.push(Warning::ExtraData);
    }
    Ok(builder)
}
