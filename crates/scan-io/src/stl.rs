//! STL. Corners with exactly equal coordinates become one vertex; facet normals are ignored.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::builder::Builder;
use crate::error::{Fault, quoted};
use crate::records::Scalar;
use crate::stream::Stream;
use crate::words::Words;
use crate::{Warning, limits};

const FACET_BYTES: usize = 50;

#[derive(Default)]
struct Welder {
    builder: Builder,
    known: FxHashMap<[u64; 3], u32>,
}

impl Welder {
    #[inline]
    fn vertex(&mut self, coordinates: [f64; 3]) -> Result<u32, Fault> {
        // Adding zero turns -0 into 0. The rotation moves the zero tail of a widened f32 out of the hash's way.
        match self.known.entry(coordinates.map(|x| (x + 0.0).to_bits().rotate_right(29))) {
            Entry::Occupied(entry) => Ok(*entry.get()),
            Entry::Vacant(entry) => {
                self.builder.add_point(coordinates)?;
                Ok(*entry.insert(self.builder.points.len() as u32 - 1))
            }
        }
    }
}

pub(crate) fn read_binary(mut stream: Stream) -> Result<Builder, Fault> {
    let mut count = Scalar::Unsigned(4).decode(&stream.take(84)?[80..], false) as u64;
    // Programs that stream their output leave the count at zero.
    if count == 0 && stream.remaining().is_multiple_of(FACET_BYTES as u64) {
        count = stream.remaining() / FACET_BYTES as u64;
    }
    limits::check_fits("triangles", count, FACET_BYTES as u64, stream.remaining())?;
    limits::check("triangles", count, limits::TRIANGLES)?;
    let mut welder = Welder::default();
    welder.known.reserve(count as usize / 2);
    for _ in 0..count {
        let facet = stream.take(FACET_BYTES)?;
        let [a, b, c] = [12, 24, 36].map(|at| [0, 4, 8].map(|axis| Scalar::Single.decode(&facet[at + axis..], false)));
        let corners = [welder.vertex(a)?, welder.vertex(b)?, welder.vertex(c)?];
        welder.builder.triangles.push(corners);
    }
    if stream.remaining() >= FACET_BYTES as u64 {
        welder.builder.warnings.push(Warning::ExtraData);
    }
    Ok(welder.builder)
}

pub(crate) fn read_text(mut stream: Stream) -> Result<Builder, Fault> {
    let mut welder = Welder::default();
    let mut corners = Vec::new();
    let mut ended = false;
    while let Some((number, line)) = stream.content_line()? {
        let mut words = Words(line);
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
            if is("vertex") {
                corners
                    .push(words.triple().and_then(|corner| welder.vertex(corner)).map_err(|fault| fault.at(number))?);
                ended = false;
            } else if is("endloop") || is("endfacet") && !corners.is_empty() {
                welder.builder.add_face(&corners)?;
                corners.clear();
            } else if is("solid") || is("endsolid") {
                // The rest of the line is a name.
                ended = corners.is_empty() && (is("endsolid") || line.len() > word.len() + words.0.len());
                break;
            } else if !corners.is_empty() {
                return Err(
                    Fault::malformed(format!("found {} in place of `vertex` or `endloop`", quoted(word))).at(number)
                );
            }
        }
    }
    if ended { Ok(welder.builder) } else { Err(Fault::cut_short("it has no final `endsolid`").at(stream.line)) }
}
