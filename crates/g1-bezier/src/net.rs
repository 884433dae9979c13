//! One bi-quintic patch.

use std::array::from_fn;
use std::sync::LazyLock;

use bspline_core::{Bounds, Point2, Point3, Vector3};
use nalgebra::Matrix6;

use crate::bernstein::{quintic, restriction};

/// The parameters of the two halves of a side.
pub(crate) const HALVES: [[f64; 2]; 2] = [[0.0, 0.5], [0.5, 1.0]];
/// The midpoint rule of four steps, for rough lengths and areas.
const MIDPOINTS: [f64; 4] = [0.125, 0.375, 0.625, 0.875];

/// Near Chebyshev's nodes, and the weights that give the coefficients of a quintic from its values there.
const NODES: [f64; 6] = [0.017, 0.146, 0.371, 0.629, 0.854, 0.983];
static FROM_NODES: LazyLock<Square> = LazyLock::new(|| {
    let values = Matrix6::from(NODES.map(|t| quintic(t)[0]));
    values.try_inverse().unwrap_or_default().into()
});

/// The weights of six coefficients in each of six others.
pub(crate) type Square = [[f64; 6]; 6];

/// Control points, with the v index running fastest.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Net(pub [Vector3<f64>; 36]);

impl Net {
    pub const ZERO: Self = Self([Vector3::new(0.0, 0.0, 0.0); 36]);

    /// The patch that has these points at 6 × 6 parameters inside it.
    pub fn through(point_at: impl Fn(Point2<f64>) -> Vector3<f64>) -> Self {
        Self(from_fn(|k| point_at(Point2::new(NODES[k / 6], NODES[k % 6])))).mixed(&FROM_NODES, &FROM_NODES)
    }

    /// The net whose rows and columns are sums of this one's, with these weights along u and along v.
    pub fn mixed(&self, along_u: &Square, along_v: &Square) -> Self {
        let sections = along_u.map(|weights| self.section(&weights));
        Self(from_fn(|k| blend(&sections[k / 6], &along_v[k % 6])))
    }

    /// The control point that lies `along` a side, anticlockwise, and `inward` from it.
    pub fn index(side: usize, along: usize, inward: usize) -> usize {
        let [i, j] = [[along, inward], [5 - inward, along], [5 - along, 5 - inward], [inward, 5 - along]][side];
        6 * i + j
    }

    /// The position, and the derivatives along u and v.
    #[inline]
    pub fn at(&self, uv: Point2<f64>) -> [Vector3<f64>; 3] {
        let [along_u, slopes] = quintic(uv.x);
        Self::on_sections(&[self.section(&along_u), self.section(&slopes)], uv.y)
    }

    /// As [`Self::at`], on the grid of these parameters with v running fastest.
    pub fn on_grid<const N: usize>(&self, parameters: [f64; N]) -> impl Iterator<Item = [Vector3<f64>; 3]> {
        self.on_lines(parameters.into_iter(), parameters.into_iter())
    }

    /// The same with other parameters along v than along u.
    pub fn on_lines<Line>(&self, along_u: Line, along_v: Line) -> impl Iterator<Item = [Vector3<f64>; 3]>
    where
        Line: Iterator<Item = f64> + Clone,
    {
        along_u.flat_map(move |u| {
            let sections = quintic(u).map(|weights| self.section(&weights));
            along_v.clone().map(move |v| Self::on_sections(&sections, v))
        })
    }

    /// The control points of a curve along v.
    #[inline(always)]
    pub fn section(&self, weights: &[f64; 6]) -> [Vector3<f64>; 6] {
        let mut sum = [Vector3::zeros(); 6];
        for (row, &weight) in self.0.chunks_exact(6).zip(weights) {
            sum.iter_mut().zip(row).for_each(|(sum, point)| *sum += point * weight);
        }
        sum
    }

    #[inline(always)]
    fn on_sections([curve, across]: &[[Vector3<f64>; 6]; 2], v: f64) -> [Vector3<f64>; 3] {
        let [values, slopes] = quintic(v);
        [blend(curve, &values), blend(across, &values), blend(curve, &slopes)]
    }

    /// A box around the patch.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.0.iter().map(|&point| Point3::from(point)))
    }

    /// The diagonal of that box.
    pub fn extent(&self) -> f64 {
        self.bounds().extent().norm()
    }

    /// Roughly how far apart the sides are that u runs between, and those that v does.
    pub fn widths(&self) -> [f64; 2] {
        let frames = self.on_grid(MIDPOINTS);
        let sums: Vector3<f64> =
            frames.map(|[_, du, dv]| Vector3::new(du.cross(&dv).norm(), dv.norm(), du.norm())).sum();
        [sums.x / sums.y, sums.x / sums.z]
    }

    /// The patch's area, roughly.
    pub fn mean_area(&self) -> f64 {
        self.on_grid(MIDPOINTS).map(|[_, du, dv]| du.cross(&dv).norm()).sum::<f64>() / MIDPOINTS.len().pow(2) as f64
    }

    /// The part over a rectangle, as a patch of its own.
    pub fn part(&self, u: [f64; 2], v: [f64; 2]) -> Self {
        self.mixed(&restriction(u), &restriction(v))
    }
}

#[inline(always)]
fn blend(points: &[Vector3<f64>; 6], weights: &[f64; 6]) -> Vector3<f64> {
    (1..6).fold(points[0] * weights[0], |sum, k| sum + points[k] * weights[k])
}
