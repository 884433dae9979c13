//! Spline edges cut into pieces.
//!
//! At its coarsest, a CAD system draws a spline edge as its chord, and fails on a face whose chords cross or enclose
//! nothing.

use bspline_core::Curve;
use spline_brep::EdgeCurve;

use crate::edges::Wireframe;
use crate::topology::Topology;

/// A piece leaves its chord by at most this share of the mean width of either face.
const SHARE_OF_WIDTH: f64 = 0.4;
const MOST_PIECES: usize = 24;
/// Lengths and sags are measured over this many steps.
const STEPS: usize = 8;

/// What an edge's faces ask of its pieces.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    fewest: usize,
    sag: f64,
}

/// One for each chain.
pub(super) fn limits(topology: &Topology, wireframe: &Wireframe) -> Vec<Limit> {
    let length = |chain: usize| {
        let Some(course) = &wireframe.courses[chain] else { return 0.0 };
        let points = steps(course.range, STEPS).map(|t| course.curve.point_at(t));
        points.clone().zip(points.skip(1)).map(|(from, to)| (to - from).norm()).sum::<f64>()
    };
    let mut limits = vec![Limit { fewest: 1, sag: f64::INFINITY }; topology.chains.len()];
    for (index, face) in topology.faces.iter().enumerate() {
        let width = 2.0 * face.area / topology.chains_of(index).map(length).sum::<f64>();
        for uses in &face.loops {
            let edges = uses.iter().filter(|used| wireframe.courses[used.0].is_some()).count();
            for &(chain, _) in uses {
                let limit = &mut limits[chain];
                // A loop needs three corners to enclose anything.
                limit.fewest = limit.fewest.max(3_usize.div_ceil(edges.max(1)));
                limit.sag = limit.sag.min(SHARE_OF_WIDTH * width);
            }
        }
    }
    limits
}

impl Limit {
    /// The fewest equal pieces that keep to it; `None` if the curve may stay whole.
    pub fn pieces(self, curve: &EdgeCurve) -> Option<Vec<Curve>> {
        let EdgeCurve::Spline(curve) = curve else { return None };
        let ranges = |count: usize| {
            let cuts = steps(curve.knots().domain(), count);
            cuts.clone().zip(cuts.skip(1)).map(<[f64; 2]>::from)
        };
        let is_straight = |range: [f64; 2]| {
            let [from, to] = range.map(|t| curve.point_at(t));
            let along = (to - from).try_normalize(0.0).unwrap_or_default();
            let mut offsets = steps(range, STEPS).map(|t| curve.point_at(t) - from);
            offsets.all(|offset| (offset - along * offset.dot(&along)).norm() <= self.sag)
        };
        let count = (self.fewest..MOST_PIECES).find(|&count| ranges(count).all(is_straight)).unwrap_or(MOST_PIECES);
        (count > 1).then(|| ranges(count).map(|range| curve.restricted(range).ok()).collect()).flatten()
    }
}

/// Both ends are exact.
fn steps([start, end]: [f64; 2], count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |k| start + (end - start) * k as f64 / count as f64).chain([end])
}
