//! Spline and elliptic edges cut into pieces.
//!
//! At its coarsest, a CAD system draws such an edge as its chord, and fails on a face whose chords cross or enclose
//! nothing.

use analytic::{Kind, Primitive};
use nalgebra::Point3;
use pointcloud::KdTree;
use rayon::prelude::*;
use spline_brep::EdgeCurve;

use crate::edges::{Course, Wireframe};
use crate::labels::Labels;
use crate::precision::{Precision, Source};
use crate::topology::{Chain, Topology};

/// A piece leaves its chord by at most this share of the mean width of either face.
const SHARE_OF_WIDTH: f64 = 0.4;
const MOST_PIECES: usize = 24;
/// A scan's faces have narrow spurs. There a piece is halved, up to so often, while it leaves its chord by over this
/// share of its distance from the other edges. Those are sampled this often for each side of their chains.
const MOST_HALVINGS: usize = 3;
const SHARE_OF_CLEARANCE: f64 = 0.7;
const POINTS_PER_SIDE: usize = 3;
/// It is also halved while it turns further than this about a cone's axis.
const WIDEST_TURN: f64 = 0.5;
/// A scan's edge has a tip where two of its chords turn by more than this, and do so again at this many closer looks.
const TIP: f64 = 30_f64.to_radians();
const CLOSER_LOOKS: usize = 1;
/// Lengths and sags are measured over this many steps.
const STEPS: usize = 8;

/// What an edge's faces ask of its pieces.
#[derive(Clone, Copy)]
struct Limit {
    fewest: usize,
    sag: f64,
}

/// One for each chain.
fn limits(topology: &Topology, wireframe: &Wireframe) -> Vec<Limit> {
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

/// For each chain, the ranges of its curve's pieces.
pub(super) fn of_chains(
    topology: &Topology,
    wireframe: &Wireframe,
    labels: &Labels,
    precision: &Precision,
) -> Vec<Vec<[f64; 2]>> {
    let limits = limits(topology, wireframe);
    let outline = |(chain, course): (&Chain, &Option<Course>)| {
        let count = (precision.source == Source::Scan).then_some(POINTS_PER_SIDE * chain.sides.len());
        course.as_ref().zip(count).map_or_else(Vec::new, |(course, count)| course.points(count))
    };
    let outlines: Vec<_> = topology.chains.par_iter().zip(&wireframe.courses).map(outline).collect();
    let of_chain = |index: usize| {
        let Some(Course { curve, range }) = &wireframe.courses[index] else { return Vec::new() };
        let mut ranges = match curve {
            EdgeCurve::Spline(_) if precision.source == Source::Scan => {
                let pieces = limits[index].equal_ranges(curve, *range);
                pieces.into_iter().flat_map(|piece| cut_at_tip(curve, piece)).collect()
            }
            EdgeCurve::Spline(_) => limits[index].equal_ranges(curve, *range),
            EdgeCurve::Ellipse { .. } if wireframe.ends[index].is_some() => vec![*range],
            _ => return vec![*range],
        };
        let others = topology.chains[index].faces().flat_map(|face| topology.chains_of(face)).filter(|&it| it != index);
        let others = KdTree::new(&others.flat_map(|other| &outlines[other]).copied().collect::<Vec<_>>());
        let surfaces =
            topology.chains[index].faces().filter_map(|face| labels.shapes[topology.faces[face].label].primitive);
        let cones: Vec<_> = surfaces.filter(|it| it.kind() == Kind::Cone && precision.source == Source::Scan).collect();
        for _ in 0..MOST_HALVINGS {
            let halved = |range: [f64; 2]| {
                let is_cut = sags(curve, range).any(|(point, sag)| {
                    let clearance = others.nearest(&point).map_or(f64::INFINITY, |near| near.distance_squared.sqrt());
                    sag > (SHARE_OF_CLEARANCE * clearance).max(precision.gap)
                });
                ranges_of(range, if is_cut || cones.iter().any(|cone| turns_far(cone, curve, range)) { 2 } else { 1 })
            };
            ranges = ranges.into_iter().flat_map(halved).collect();
        }
        ranges
    };
    (0..topology.chains.len()).into_par_iter().map(of_chain).collect()
}

impl Limit {
    /// The fewest that keep to it.
    fn equal_ranges(self, curve: &EdgeCurve, whole: [f64; 2]) -> Vec<[f64; 2]> {
        let ranges = |count: usize| ranges_of(whole, count);
        let is_straight = |range: [f64; 2]| sags(curve, range).all(|(_, sag)| sag <= self.sag);
        ranges((self.fewest..MOST_PIECES).find(|&count| ranges(count).all(is_straight)).unwrap_or(MOST_PIECES))
            .collect()
    }
}

/// A CAD system integrates along an edge as if it were smooth, and gets a wrong volume across a tip, such as where
/// two equal pipes meet.
fn cut_at_tip(curve: &EdgeCurve, whole: [f64; 2]) -> Vec<[f64; 2]> {
    let sharpest = |range: [f64; 2]| {
        let stops: Vec<_> = steps(range, STEPS).map(|t| (t, curve.point_at(t))).collect();
        let turns = stops.windows(3).map(|it| ((it[1].1 - it[0].1).angle(&(it[2].1 - it[1].1)), [it[0].0, it[2].0]));
        turns.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(turn, _)| *turn > TIP).map(|(_, around)| around)
    };
    match (0..=CLOSER_LOOKS).try_fold(whole, |range, _| sharpest(range)) {
        Some([from, to]) => vec![[whole[0], from.midpoint(to)], [from.midpoint(to), whole[1]]],
        None => vec![whole],
    }
}

/// Points of a stretch of a curve, with their distances from its chord.
fn sags(curve: &EdgeCurve, range: [f64; 2]) -> impl Iterator<Item = (Point3<f64>, f64)> {
    let [from, to] = range.map(|t| curve.point_at(t));
    let along = (to - from).try_normalize(0.0).unwrap_or_default();
    let points = steps(range, STEPS).map(|t| curve.point_at(t));
    points.map(move |point| (point, ((point - from) - along * (point - from).dot(&along)).norm()))
}

/// Chords are drawn in a face's parameters, where a straight edge on a flat cone is far from straight.
fn turns_far(cone: &Primitive, curve: &EdgeCurve, range: [f64; 2]) -> bool {
    let [from, to] = range.map(|t| (curve.point_at(t) - cone.origin()).cross(&cone.axis()));
    from.angle(&to) > WIDEST_TURN
}

fn ranges_of(whole: [f64; 2], count: usize) -> impl Iterator<Item = [f64; 2]> {
    let cuts = steps(whole, count);
    cuts.clone().zip(cuts.skip(1)).map(<[f64; 2]>::from)
}

/// Both ends are exact.
fn steps([start, end]: [f64; 2], count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |k| start + (end - start) * k as f64 / count as f64).chain([end])
}

#[cfg(test)]
mod tests {
    use bspline_core::{Curve, Spacing};

    use super::*;

    fn graph(height: fn(f64) -> f64) -> (EdgeCurve, [f64; 2]) {
        let points: Vec<_> = steps([-1.0, 2.0], 300).map(|x| Point3::new(x, height(x), 0.0)).collect();
        let curve = Curve::interpolate(&points, 3, Spacing::ChordLength).unwrap();
        let range = curve.knots().domain();
        (EdgeCurve::Spline(curve), range)
    }

    #[test]
    fn an_edge_is_cut_at_a_tip_and_not_in_a_bend() {
        let (pointed, range) = graph(|x| x.hypot(0.02));
        let pieces = cut_at_tip(&pointed, range);
        assert!(pieces.len() == 2 && pointed.point_at(pieces[0][1]).x.abs() < 0.05, "{pieces:?}");
        let (bent, range) = graph(|x| x * x);
        assert_eq!(cut_at_tip(&bent, range), [range]);
    }
}
