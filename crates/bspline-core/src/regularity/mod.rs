//! Where a surface folds, or comes near to it.

mod normals;

use nalgebra::{Point2, Vector2, Vector3};

use crate::Surface;
use normals::Normals;

/// A piece is calm if its normal's coefficients keep this cosine with their mean, about 40°, and this share of the
/// longest. The normal then cannot vanish, and nine samples come within a quarter of the least radius.
const CALM_COSINE: f64 = 0.76;
const CALM_SHARE: f64 = 0.25;
/// A piece that is not calm after so many halvings, or once so many pieces of its patch were seen, counts as folded.
const MOST_HALVINGS: usize = 20;
const MOST_PIECES: usize = 1500;
/// A spot this far below what was asked for is not looked into any further.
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
    let sampler = Sampler { patch, mean_area };
    if !(PARALLEL * speeds[0] * speeds[1]..f64::INFINITY).contains(&mean_area) || mean_area == 0.0 {
        return spots.push(sampler.fold(&whole));
    }
    let margin = |spot: &WeakSpot| (spot.radius / radius).min(spot.area_share / area_share);
    let mut pending = vec![(whole, 0)];
    let mut pieces = 0;
    while let Some((piece, halvings)) = pending.pop() {
        pieces += 1;
        let cone = Cone::of(&piece);
        if cone.is_calm && cone.shortest >= area_share * mean_area && cone.least_radius(&piece, speeds) >= radius {
            continue;
        }
        if cone.is_calm {
            let samples = (0..9).map(|k| sampler.at(&piece, [k / 3, k % 3].map(|step| f64::from(step) / 2.0)));
            spots.extend(samples.min_by(|a, b| margin(a).total_cmp(&margin(b))).filter(|spot| margin(spot) < 1.0));
            continue;
        }
        let centre = sampler.at(&piece, [0.5; 2]);
        if margin(&centre) < HOPELESS {
            spots.push(centre);
        } else if halvings >= MOST_HALVINGS || pieces > MOST_PIECES {
            return spots.push(sampler.fold(&piece));
        } else {
            let [along_u, along_v] = piece.rates(&piece.coefficients);
            pending.extend(piece.halves(usize::from(along_v > along_u)).map(|half| (half, halvings + 1)));
        }
    }
}

/// How the normals of a piece spread.
struct Cone {
    directions: Vec<Vector3<f64>>,
    /// A bound on the normal's length, if the piece is calm.
    shortest: f64,
    is_calm: bool,
}

impl Cone {
    fn of(piece: &Normals) -> Self {
        let lengths: Vec<_> = piece.coefficients.iter().map(Vector3::norm).collect();
        let directions: Vec<_> =
            piece.coefficients.iter().zip(&lengths).map(|(n, length)| n * length.recip()).collect();
        let axis = directions.iter().sum::<Vector3<f64>>().normalize();
        let shortest = piece.coefficients.iter().map(|normal| normal.dot(&axis)).fold(f64::INFINITY, f64::min);
        let is_calm = directions.iter().all(|direction| direction.dot(&axis) > CALM_COSINE)
            && lengths.iter().all(|&length| CALM_SHARE * length < shortest);
        Self { directions, shortest, is_calm }
    }

    /// A low estimate: how far apart the piece's sides are, over how fast the normal turns between them.
    fn least_radius(&self, piece: &Normals, speeds: [f64; 2]) -> f64 {
        let turns = piece.rates(&self.directions);
        self.shortest / (turns[0] * speeds[1] / piece.extent.x + turns[1] * speeds[0] / piece.extent.y)
    }
}

struct Sampler<'a> {
    patch: &'a Surface,
    /// Over the unit square.
    mean_area: f64,
}

impl Sampler<'_> {
    /// The parameters at these shares of a piece, and the area of the patch's domain.
    fn place(&self, piece: &Normals, shares: [f64; 2]) -> (Point2<f64>, f64) {
        let [[u0, u1], [v0, v1]] = [self.patch.u_knots().domain(), self.patch.v_knots().domain()];
        let unit = piece.low + piece.extent.component_mul(&Vector2::from(shares));
        (Point2::new(u0 + unit.x * (u1 - u0), v0 + unit.y * (v1 - v0)), (u1 - u0) * (v1 - v0))
    }

    fn at(&self, piece: &Normals, shares: [f64; 2]) -> WeakSpot {
        let (uv, domain_area) = self.place(piece, shares);
        let at = self.patch.derivatives_at(uv.x, uv.y);
        let Some(curvature) = at.curvature() else { return WeakSpot { uv, radius: 0.0, area_share: 0.0 } };
        let tightest = curvature.principal[0].abs().max(curvature.principal[1].abs());
        WeakSpot { uv, radius: tightest.recip(), area_share: at.du.cross(&at.dv).norm() * domain_area / self.mean_area }
    }

    fn fold(&self, piece: &Normals) -> WeakSpot {
        WeakSpot { uv: self.place(piece, [0.5; 2]).0, radius: 0.0, area_share: 0.0 }
    }
}
