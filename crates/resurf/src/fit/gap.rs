//! Wide gaps in a scan, which one face can only guess its way across.

use bspline_core::{Frame, Point3};
use pointcloud::KdTree;

use crate::Warning;
use crate::input::{pick, scattered};

const PROBES: usize = 2000;
/// A gap is wide from this share of the diagonal, and this many times the usual distance between the probes.
const LEAST_GAP: f64 = 0.05;
const LEAST_SPACINGS: f64 = 8.0;
/// A smaller share of the points is a clump of strays.
const LEAST_PIECE: f64 = 0.03;

/// A warning if the points fall into pieces that lie far apart.
pub(super) fn warning(points: &[Point3<f64>]) -> Option<Warning> {
    let probes = pick(points, &scattered(points.len(), PROBES));
    let reach = (LEAST_GAP * Frame::of(&probes).ok()?.diagonal())
        .max(LEAST_SPACINGS * pointcloud::spacing(&KdTree::new(&probes)));
    let mut pieces = pointcloud::clusters(&probes, reach);
    pieces.retain(|piece| piece.len() as f64 >= LEAST_PIECE * probes.len() as f64);
    let (largest, others) = pieces.split_first()?;
    let tree = KdTree::new(&pick(&probes, largest));
    let gaps = others.iter().flatten().filter_map(|&index| tree.nearest(&probes[index]));
    let width = gaps.map(|near| near.distance_squared).reduce(f64::min)?.sqrt();
    Some(Warning::Gap { pieces: pieces.len(), width })
}
