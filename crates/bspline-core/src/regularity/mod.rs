//! Where a surface folds, or comes near to it.

mod lanes;
mod normals;
mod sampler;
mod verdict;

use nalgebra::{Point2, Vector3};

use crate::Surface;
use normals::Normals;
use sampler::Sampler;

/// A piece is calm if its normal's coefficients keep this cosine with their mean, about 40°, and this share of the
/// longest. The normal then cannot vanish, and nine samples come within a quarter of the least radius.
const CALM_COSINE: f64 = 0.76;
const CALM_SHARE: f64 = 0.25;
/// A piece that is not calm after so many halvings, or once so many pieces of its patch were seen, counts as folded.
const MOST_HALVINGS: usize = 20;
const MOST_PIECES: usize = 1500;
/// After this many halvings, a spot this far below what was asked for is not looked into any further.
const SUSPECT_HALVINGS: usize = 4;
const HOPELESS: f64 = 0.02;
/// Tangents whose cross product is below this share of their lengths' product are parallel to rounding error.
const PARALLEL: f64 = 1e-9;

/// A place where a surface bends tightly, or where its parameter lines crowd together.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WeakSpot {
    /// Its parameters.
    pub uv: Point2<f64>,
    /// The least radius of curvature there; 0 at a fold.
    pub radius: f64,
    /// The length of `du × dv` there, over its mean in the same knot cell; 0 at a fold.
    pub area_share: f64,
}

impl Surface {
    /// The places with less than this [radius](WeakSpot::radius) or [share of area](WeakSpot::area_share).
    ///
    /// Each knot cell is halved until the Bernstein coefficients of its normal lie in a narrow cone. That proves that
    /// the normal neither vanishes nor reverses, so a surface without weak spots has no fold. The radius is then
    /// sampled, and may be overestimated by about a quarter. Kinks along knot lines are not looked for.
    pub fn weak_spots(&self, radius: f64, area_share: f64) -> Vec<WeakSpot> {
        let mut spots = Vec::new();
        if self.u_knots().interior().is_empty() && self.v_knots().interior().is_empty() {
            search(self, radius, area_share, &mut spots);
        } else {
            self.bezier_pieces().iter().for_each(|patch| search(patch, radius, area_share, &mut spots));
        }
        spots
    }
}

/// Adds the worst spot of each weak piece of a Bézier patch.
fn search(patch: &Surface, radius: f64, area_share: f64, spots: &mut Vec<WeakSpot>) {
    let (whole, speeds) = Normals::of(patch.control_points(), patch.net_size());
    let mean_area = whole.coefficients.iter().map(Vector3::norm).sum::<f64>() / whole.coefficients.len() as f64;
    let sampler = Sampler::new(patch, mean_area);
    if !(mean_area > PARALLEL * speeds[0] * speeds[1] && mean_area.is_finite()) {
        return spots.push(sampler.fold(&whole));
    }
    let margin = |spot: &WeakSpot| (spot.radius / radius).min(spot.area_share / area_share);
    let mut pending = vec![(whole, 0)];
    let mut pieces = 0;
    while let Some((piece, halvings)) = pending.pop() {
        pieces += 1;
        let mut worst: Option<WeakSpot> = None;
        let mut keep_below = |limit: f64, spot: WeakSpot| {
            if margin(&spot) < worst.as_ref().map_or(limit, margin) {
                worst = Some(spot);
            }
        };
        if is_calm(&piece.coefficients) {
            sampler.on_grid(&piece, [0.0, 0.5, 1.0], |spot| keep_below(1.0, spot));
            spots.extend(worst);
            continue;
        }
        if halvings >= SUSPECT_HALVINGS {
            sampler.on_grid(&piece, [0.5], |spot| keep_below(HOPELESS, spot));
        }
        if let Some(spot) = worst {
            spots.push(spot);
        } else if halvings >= MOST_HALVINGS || pieces > MOST_PIECES {
            return spots.push(sampler.fold(&piece));
        } else {
            let axis = piece.livelier_axis();
            pending.extend(piece.halves(axis).map(|half| (half, halvings + 1)));
        }
    }
}

fn is_calm(normals: &[Vector3<f64>]) -> bool {
    let axis = normals.iter().sum::<Vector3<f64>>().normalize();
    let mut shortest = f64::INFINITY;
    let mut longest = 0.0;
    for normal in normals {
        let (along, squared) = (normal.dot(&axis), normal.norm_squared());
        let is_inside = along * along.abs() > CALM_COSINE * CALM_COSINE * squared;
        if !is_inside {
            return false;
        }
        shortest = if squared < shortest { squared } else { shortest };
        longest = if squared > longest { squared } else { longest };
    }
    shortest > CALM_SHARE * CALM_SHARE * longest
}
