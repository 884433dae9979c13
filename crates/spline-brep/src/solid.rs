//! Finds the closed shells that are voids of others.

use bspline_core::Bounds;
use nalgebra::{Point2, Point3};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::{Face, Locator, Shell};

/// About this many points of a shell are asked whether they lie inside another.
const SAMPLES: usize = 256;
/// The least cosine between a normal and the way to a point. Below it the foot is on an edge, and tells no side.
const SQUARELY: f64 = 0.9;

/// A body: a closed shell, less the cavities in it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solid {
    /// Its outside, as an index into the model's shells.
    pub outer: usize,
    /// The shells of its cavities, rising. Their faces look into the cavity.
    pub voids: Vec<usize>,
}

/// Groups closed shells, which must all face outwards, into solids, and turns the voids inwards.
pub(crate) fn nest(faces: &mut [Face], shells: &[Shell]) -> Vec<Solid> {
    let closed: Vec<usize> = (0..shells.len()).filter(|&shell| shells[shell].closed).collect();
    let around = containers(faces, &closed.iter().map(|&shell| &shells[shell]).collect::<Vec<_>>());
    let mut outermost_first: Vec<usize> = (0..closed.len()).collect();
    outermost_first.sort_by_key(|&k| around[k].len());
    let mut solid_of: Vec<Option<Solid>> = vec![None; closed.len()];
    for k in outermost_first {
        let innermost = around[k].iter().copied().max_by_key(|&other| around[other].len());
        match innermost.and_then(|other| solid_of[other].as_mut()) {
            Some(solid) => {
                solid.voids.push(closed[k]);
                solid.voids.sort_unstable();
                shells[closed[k]].faces.iter().for_each(|&face| faces[face].reversed ^= true);
            }
            None => solid_of[k] = Some(Solid { outer: closed[k], voids: Vec::new() }),
        }
    }
    solid_of.into_iter().flatten().collect()
}

/// For each shell, those that it lies wholly inside.
fn containers(faces: &[Face], shells: &[&Shell]) -> Vec<Vec<usize>> {
    let mut around = vec![Vec::new(); shells.len()];
    if shells.len() < 2 {
        return around;
    }
    let samples: Vec<_> = shells.iter().map(|shell| samples(faces, shell)).collect();
    let boxes: Vec<_> = shells.iter().map(|shell| bounds(faces, shell)).collect();
    let entry = |(Bounds { low, high }, shell): (&Bounds, usize)| {
        GeomWithData::new(Rectangle::<[f64; 3]>::from_corners((*low).into(), (*high).into()), shell)
    };
    let tree = RTree::bulk_load(boxes.iter().zip(0..).map(entry).collect());
    let mut boxed_in = vec![Vec::new(); shells.len()];
    for (inner, points) in samples.iter().enumerate() {
        let Bounds { low, high } = Bounds::of(points);
        for outer in tree.locate_all_at_point(low.into()).map(|entry| entry.data) {
            if outer != inner && high <= boxes[outer].high {
                boxed_in[outer].push(inner);
            }
        }
    }
    for (outer, candidates) in boxed_in.iter().enumerate().filter(|(_, candidates)| !candidates.is_empty()) {
        let own: Vec<Face> = shells[outer].faces.iter().map(|&face| faces[face].clone()).collect();
        let locator = Locator::of_faces(&own);
        for &inner in candidates {
            let mut answers = samples[inner].iter().filter_map(|point| is_behind(&own, &locator, point));
            if answers.next() == Some(true) && answers.all(|is_inside| is_inside) {
                around[inner].push(outer);
            }
        }
    }
    around
}

/// Whether a point lies behind the nearest face, if that can be told.
fn is_behind(faces: &[Face], locator: &Locator, point: &Point3<f64>) -> Option<bool> {
    let foot = locator.closest(point);
    let face = &faces[foot.face];
    let at = face.surface.derivatives_at(foot.uv.x, foot.uv.y);
    let cosine = at.du.cross(&at.dv).try_normalize(0.0)?.dot(&(point - foot.point).try_normalize(0.0)?);
    (cosine.abs() > SQUARELY).then_some((cosine < 0.0) != face.reversed)
}

/// A grid of points on each face.
fn samples(faces: &[Face], shell: &Shell) -> Vec<Point3<f64>> {
    let count = (SAMPLES / shell.faces.len()).isqrt().max(1);
    let share = |step: usize| (step as f64 + 0.5) / count as f64;
    let on_face = |face: usize, cell: usize| {
        let [low, _, high, _] = faces[face].corners();
        let uv = low + (high - low).component_mul(&Point2::new(share(cell / count), share(cell % count)).coords);
        let on_loop = || faces[face].loops()[0].curve().control_points()[0].xy();
        faces[face].point_at(if faces[face].contains(uv) { uv } else { on_loop() })
    };
    shell.faces.iter().flat_map(|&face| (0..count * count).map(move |cell| on_face(face, cell))).collect()
}

fn bounds(faces: &[Face], shell: &Shell) -> Bounds {
    Bounds::of(shell.faces.iter().flat_map(|&face| faces[face].surface.control_points()))
}
