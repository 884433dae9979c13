//! Whether the signs of a file's normals can be believed.

use bspline_core::{Point3, Vector3};
use pointcloud::KdTree;
use rayon::prelude::*;

use crate::input::scattered;

const PROBES: usize = 20_000;
const NEIGHBOURS: usize = 6;
/// Two normals clash if one, mirrored in the bisector of their chord, has a cosine below this with the other.
const CLASH: f64 = -0.7;
/// A chord that rises from a tangent plane by more than this sine may cross a wall, and proves nothing.
const STEEP: f64 = 0.5;
/// A file's normals may clash this many times more than estimated ones do, and at this share of the probes besides.
const MOST_EXCESS: f64 = 1.5;
const FEW_CLASHES: f64 = 5e-4;

/// What the signs of a file's normals are worth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signs {
    /// They agree with each other, and face out of the object or the convex side of a sheet.
    Outward,
    /// They agree with each other, but face the other way, and are turned.
    Inward,
    /// They flip across the surface, as when all face the scanner or +z, and are found anew.
    Mixed,
}

impl Signs {
    /// Judges the `given` normals against those that were `estimated` from the points.
    pub(crate) fn of(points: &[Point3<f64>], given: &[Vector3<f64>], estimated: &[Vector3<f64>]) -> Self {
        let tree = KdTree::new(points);
        let probes = scattered(points.len(), PROBES);
        let clashes = |normals: &[Vector3<f64>]| {
            let has_clash = |found: &mut Vec<_>, &probe: &usize| {
                tree.k_nearest(&points[probe], NEIGHBOURS + 1, found);
                found
                    .iter()
                    .any(|other| clash(points[other.index] - points[probe], normals[probe], normals[other.index]))
            };
            probes.par_iter().map_init(Vec::new, has_clash).filter(|&has_clash| has_clash).count() as f64
        };
        if clashes(given) > MOST_EXCESS * clashes(estimated) + FEW_CLASHES * probes.len() as f64 {
            return Self::Mixed;
        }
        let cosines = given.iter().zip(estimated).map(|(given, estimate)| given.dot(estimate));
        if cosines.filter(|cosine| cosine.is_normal()).map(f64::signum).sum::<f64>() < 0.0 {
            Self::Inward
        } else {
            Self::Outward
        }
    }
}

fn clash(chord: Vector3<f64>, first: Vector3<f64>, second: Vector3<f64>) -> bool {
    let [Some(chord), Some(first), Some(second)] = [chord, first, second].map(|it| it.try_normalize(0.0)) else {
        return false;
    };
    let rises = [first.dot(&chord), second.dot(&chord)];
    rises.iter().all(|rise| rise.abs() < STEEP) && first.dot(&second) - 2.0 * rises[0] * rises[1] < CLASH
}
