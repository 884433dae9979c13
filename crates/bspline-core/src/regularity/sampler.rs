//! The curvature and area of a Bézier patch on small grids.

use nalgebra::{Point2, Point3, Vector2};

use super::WeakSpot;
use super::lanes::{Lanes, QUINTIC, lanes, plus, vector};
use super::normals::Normals;
use crate::{MAX_DEGREE, Surface, SurfaceDerivatives, vectorized};

/// The orders in u and in v of the derivatives that curvature needs.
const ORDERS: [[usize; 2]; 5] = [[1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];

/// By order of derivative, and then by polynomial.
type Jets<const ROOM: usize> = [[f64; ROOM]; 3];

pub(super) struct Sampler<'a> {
    patch: &'a Surface,
    /// Its control points, from the first.
    offsets: Vec<Lanes>,
    /// Over the unit square.
    mean_area: f64,
}

impl<'a> Sampler<'a> {
    pub fn new(patch: &'a Surface, mean_area: f64) -> Self {
        let net = patch.control_points();
        Self { patch, offsets: net.iter().map(|point| lanes(&(point - net[0]))).collect(), mean_area }
    }

    /// Visits the grid of these shares of a piece.
    pub fn on_grid<const N: usize>(&self, piece: &Normals, shares: [f64; N], mut visit: impl FnMut(WeakSpot)) {
        let [us, vs] = [0, 1].map(|axis| shares.map(|share| piece.low[axis] + share * piece.extent[axis]));
        let grid = match self.patch.net_size() {
            [QUINTIC, QUINTIC] => {
                let jets = [us, vs].map(|line| line.map(|t| jets::<QUINTIC>(QUINTIC, t)));
                vectorized(
                    #[inline(always)]
                    || derivatives(&self.offsets, [QUINTIC; 2], &jets),
                )
            }
            size => {
                let jets = [us.map(|u| jets::<{ MAX_DEGREE + 1 }>(size[0], u)), vs.map(|v| jets(size[1], v))];
                derivatives(&self.offsets, size, &jets)
            }
        };
        for (row, u) in grid.iter().zip(us) {
            for (&[du, dv, duu, duv, dvv], v) in row.iter().zip(vs) {
                let at = SurfaceDerivatives {
                    point: Point3::origin(),
                    du: vector(du),
                    dv: vector(dv),
                    duu: vector(duu),
                    duv: vector(duv),
                    dvv: vector(dvv),
                };
                visit(self.spot(Point2::new(u, v), &at));
            }
        }
    }

    /// A fold in the middle of a piece.
    pub fn fold(&self, piece: &Normals) -> WeakSpot {
        WeakSpot { uv: self.parameters(piece.low + piece.extent / 2.0), radius: 0.0, area_share: 0.0 }
    }

    #[inline]
    fn spot(&self, unit: Point2<f64>, at: &SurfaceDerivatives) -> WeakSpot {
        let uv = self.parameters(unit);
        let Some(curvature) = at.curvature() else { return WeakSpot { uv, radius: 0.0, area_share: 0.0 } };
        let tightest = curvature.principal[0].abs().max(curvature.principal[1].abs());
        WeakSpot { uv, radius: tightest.recip(), area_share: at.du.cross(&at.dv).norm() / self.mean_area }
    }

    /// From the unit square to the patch's own domain.
    #[inline]
    fn parameters(&self, unit: Point2<f64>) -> Point2<f64> {
        let [[u0, u1], [v0, v1]] = [self.patch.u_knots().domain(), self.patch.v_knots().domain()];
        Point2::new(u0, v0) + unit.coords.component_mul(&Vector2::new(u1 - u0, v1 - v0))
    }
}

/// Those of the [`ORDERS`] at each place of a grid. No side of the net is longer than `ROOM`.
#[inline(always)]
fn derivatives<const N: usize, const ROOM: usize>(
    net: &[Lanes],
    [rows, columns]: [usize; 2],
    [along_u, along_v]: &[[Jets<ROOM>; N]; 2],
) -> [[[Lanes; 5]; N]; N] {
    let net = &net[..rows * columns];
    let mut grid = [[[[0.0; 4]; 5]; N]; N];
    for i in 0..N {
        let mut sections = [[[0.0; 4]; ROOM]; 3];
        for row in 0..rows {
            for order in 0..3 {
                for column in 0..columns {
                    let sum = &mut sections[order][column];
                    *sum = plus(*sum, net[row * columns + column], along_u[i][order][row]);
                }
            }
        }
        for j in 0..N {
            for (sum, [in_u, in_v]) in grid[i][j].iter_mut().zip(ORDERS) {
                for column in 0..columns {
                    *sum = plus(*sum, sections[in_u][column], along_v[j][in_v][column]);
                }
            }
        }
    }
    grid
}

/// The values, first and second derivatives of `count` Bernstein polynomials. Each derivative is a difference of the
/// polynomials of one degree less.
#[inline(always)]
fn jets<const ROOM: usize>(count: usize, t: f64) -> Jets<ROOM> {
    let mut jets = [[0.0; ROOM]; 3];
    for (order, jet) in jets.iter_mut().enumerate().take(count) {
        jet[0] = 1.0;
        for degree in 1..count {
            let is_derived = degree + order >= count;
            let [of_own, of_left] = if is_derived { [-(degree as f64), degree as f64] } else { [1.0 - t, t] };
            let mut left = 0.0;
            for value in &mut jet[..=degree] {
                *value = of_own * *value + of_left * std::mem::replace(&mut left, *value);
            }
        }
    }
    jets
}
