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

pub(crate) fn read(mut stream: Stream) -> Result<Builder, Fault> {
    let mut has_normals = false;
    let mut counts = None;
    let (vertices, faces) = loop {
        stream.parse_line("the counts", |mut line| {
            if let Some((prefix, _)) = keyword(Words(line).word()?) {
                has_normals = prefix.iter().any(|letter| letter.eq_ignore_ascii_case(&b'n'));
                line = &line[prefix.len() + 3..];
                if prefix.contains(&b'4') || line.trim_ascii().eq_ignore_ascii_case(b"binary") {
                    return Err(Fault::malformed("binary and four-dimensional OFF are not supported"));
                }
            }
            let mut words = Words(line);
            if words.clone().next().is_some() {
                counts = Some((words.size()?, words.size()?));
            }
            Ok(())
        })?;
        if let Some(counts) = counts {
            break counts;
        }
    };

    let mut builder = Builder::default();
    let mut corners = Vec::new();
    builder.expect_points(vertices, 5, stream.remaining())?;
    limits::check_fits("faces", faces, 1, stream.remaining())?;
    for _ in 0..vertices {
        stream.parse_line("a vertex", |line| {
            let mut words = Words(line);
            builder.add_point(words.triple()?)?;
            if has_normals {
                builder.normals.push(words.triple()?.into());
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
