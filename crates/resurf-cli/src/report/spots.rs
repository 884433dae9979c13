//! The places where the scan lies farthest from the model.

use resurf::bspline_core::{Error, Frame};

use crate::deviation_map::Measured;

const SPOTS: usize = 8;
/// Spots are at least this share of the diagonal apart, so that one dent does not fill the list.
const APART: f64 = 0.05;

/// Indices of the points, worst first.
pub(super) fn worst(measured: Measured) -> Result<Vec<usize>, Error> {
    let points = measured.points;
    let distances = &measured.deviation.distances;
    let apart = APART * Frame::of(points)?.diagonal();
    let mut candidates: Vec<_> = (0..points.len()).collect();
    let mut spots = Vec::new();
    while spots.len() < SPOTS
        && let Some(&spot) = candidates.iter().max_by(|&&a, &&b| distances[a].total_cmp(&distances[b]))
    {
        candidates.retain(|&other| (points[other] - points[spot]).norm() > apart);
        spots.push(spot);
    }
    Ok(spots)
}
