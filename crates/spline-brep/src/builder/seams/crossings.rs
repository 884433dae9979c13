//! Where a face's loops cross a seam.

use std::f64::consts::TAU;

use super::line::Seam;
use crate::Builder;
use crate::builder::draft::Passage;
use crate::builder::track::Track;

/// A seam keeps this angle away from the vertices that it does not pass through, and from edges that it does not cross.
const CLEARANCE: f64 = 0.01;
/// Within this angle, a vertex is on a seam.
const ON_SEAM: f64 = 1e-9;

/// A place where a loop crosses a seam.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub edge: usize,
    pub place: Place,
    /// The other parameter.
    pub along: f64,
    /// Whether the face lies towards greater values of that.
    pub opens: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Vertex(usize),
    Inside(f64),
}

impl Crossing {
    /// Whether the two are those of the two uses of one edge.
    pub fn repeats(&self, other: &Self) -> bool {
        let places = (self.place, other.place);
        self.edge == other.edge && matches!(places, (Place::Inside(s), Place::Inside(t)) if (s - t).abs() < ON_SEAM)
    }
}

impl Builder {
    /// Where the loops cross the seam, roughly, unless one of them grazes it.
    pub(super) fn crossings(&self, seam: &Seam, loops: &[Vec<Passage>], tracks: &[Track]) -> Option<Vec<Crossing>> {
        let mut found = Vec::new();
        for (passages, track) in loops.iter().zip(tracks) {
            for (k, (passage, stretch)) in passages.iter().zip(&track.stretches).enumerate() {
                let before = &track.stretches[(k + passages.len() - 1) % passages.len()];
                if before.ends_at_pole {
                    return None;
                }
                let beside = |sample: usize| seam.beside(stretch.samples[sample].1);
                let last = stretch.samples.len() - 1;
                let arriving = seam.beside(before.samples[before.samples.len() - 2].1);
                let crossing = |place, along, rises: bool| Crossing {
                    edge: passage.edge,
                    place,
                    along,
                    opens: rises == (seam.axis == 0),
                };
                if beside(0).abs() < ON_SEAM {
                    let is_across = arriving * beside(1) < 0.0 && arriving.abs().min(beside(1).abs()) > ON_SEAM.sqrt();
                    let vertex = Place::Vertex(passage.ends(&self.edges)[0]);
                    found.push(
                        is_across.then(|| crossing(vertex, stretch.samples[0].1[1 - seam.axis], arriving < 0.0))?,
                    );
                } else if beside(0).abs() < CLEARANCE && !self.loose.contains(&passage.edge) {
                    return None;
                }
                for sample in 0..last {
                    let [from, to] = [beside(sample), beside(sample + 1)];
                    let is_at_vertex =
                        (sample == 0 && from.abs() < ON_SEAM) || (sample + 1 == last && to.abs() < ON_SEAM);
                    let grazes =
                        sample > 0 && from.abs() < CLEARANCE && (from - beside(sample - 1)) * (to - from) <= 0.0;
                    if grazes {
                        return None;
                    }
                    if (from < 0.0) != (to < 0.0) && (to - from).abs() < TAU / 2.0 && !is_at_vertex {
                        let [(start, uv), (end, _)] = [stretch.samples[sample], stretch.samples[sample + 1]];
                        let t = seam.bisect(&self.edges[passage.edge], [start, end], from < 0.0);
                        found.push(crossing(Place::Inside(t), uv[1 - seam.axis], from < 0.0));
                    }
                }
            }
        }
        Some(found)
    }

    /// Gives a crossing its exact other parameter, within one turn if that is an angle.
    pub(super) fn settle(&self, seam: &Seam, crossing: &mut Crossing) {
        let point = match crossing.place {
            Place::Vertex(vertex) => self.vertices[vertex],
            Place::Inside(t) => self.edges[crossing.edge].curve.point_at(t),
        };
        crossing.along = seam.surface.parameters_of(&point)[1 - seam.axis];
    }
}
