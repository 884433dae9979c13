//! The curvature and area of a Bézier patch on small grids.

use nalgebra::{Point2, Vector2, Vector3};

use super::WeakSpot;
use super::normals::Normals;
use crate::{MAX_DEGREE, Surface, SurfaceDerivatives};

/// The Bernstein polynomials of one degree at one parameter, with their first and second derivatives.
type Jets = [[f64; 3]; MAX_DEGREE + 1];

pub(super) struct Sampler<'a> {
    pub patch: &'a Surface,
    /// Over the unit square.
    pub mean_area: f64,
}

impl Sampler<'_> {
    /// Visits the grid of these shares of a piece.
    pub fn on_grid<const N: usize>(&self, piece: &Normals, shares: [f64; N], mut visit: impl FnMut(WeakSpot)) {
        let ([rows, columns], net) = (self.patch.net_size(), self.patch.control_points());
        let [us, vs] = [0, 1].map(|axis| shares.map(|share| piece.low[axis] + share * piece.extent[axis]));
        let along_v = vs.map(|v| jets(columns, v));
        for u in us {
            let mut sections = [[Vector3::zeros(); 3]; MAX_DEGREE + 1];
            for (row, weights) in net.chunks_exact(columns).zip(&jets(rows, u)) {
                for (section, point) in sections.iter_mut().zip(row) {
                    let offset = point - net[0];
                    (0..3).for_each(|order| section[order] += offset * weights[order]);
                }
            }
            for (v, jets) in vs.into_iter().zip(&along_v) {
                let sum = |in_u: usize, in_v: usize| -> Vector3<f64> {
                    sections[..columns].iter().zip(jets).map(|(section, weights)| section[in_u] * weights[in_v]).sum()
                };
                let (du, dv) = (sum(1, 0), sum(0, 1));
                let at = SurfaceDerivatives { point: net[0], du, dv, duu: sum(2, 0), duv: sum(1, 1), dvv: sum(0, 2) };
                visit(self.spot(Point2::new(u, v), &at));
            }
        }
    }

    /// A fold in the middle of a piece.
    pub fn fold(&self, piece: &Normals) -> WeakSpot {
        WeakSpot { uv: self.parameters(piece.low + piece.extent / 2.0), radius: 0.0, area_share: 0.0 }
    }

    fn spot(&self, unit: Point2<f64>, at: &SurfaceDerivatives) -> WeakSpot {
        let uv = self.parameters(unit);
        let Some(curvature) = at.curvature() else { return WeakSpot { uv, radius: 0.0, area_share: 0.0 } };
        let tightest = curvature.principal[0].abs().max(curvature.principal[1].abs());
        WeakSpot { uv, radius: tightest.recip(), area_share: at.du.cross(&at.dv).norm() / self.mean_area }
    }

    /// From the unit square to the patch's own domain.
    fn parameters(&self, unit: Point2<f64>) -> Point2<f64> {
        let [[u0, u1], [v0, v1]] = [self.patch.u_knots().domain(), self.patch.v_knots().domain()];
        Point2::new(u0, v0) + unit.coords.component_mul(&Vector2::new(u1 - u0, v1 - v0))
    }
}

/// Of `count` polynomials, by the recurrence from one degree to the next and the product rule.
fn jets(count: usize, t: f64) -> Jets {
    let mut jets = [[0.0; 3]; MAX_DEGREE + 1];
    jets[0][0] = 1.0;
    for degree in 1..count {
        let mut left = [0.0; 3];
        for jet in &mut jets[..=degree] {
            let own = *jet;
            *jet = [0, 1, 2].map(|order| own[order] + t * (left[order] - own[order]));
            jet[1] += left[0] - own[0];
            jet[2] += 2.0 * (left[1] - own[1]);
            left = own;
        }
    }
    jets
}
