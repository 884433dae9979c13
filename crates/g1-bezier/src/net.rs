//! One bi-quintic patch.

use std::array::from_fn;

use bspline_core::{Point2, Point3, Vector3};

use crate::bernstein::{quintic, restriction};

/// The parameters of the two halves of a side.
pub(crate) const HALVES: [[f64; 2]; 2] = [[0.0, 0.5], [0.5, 1.0]];

/// Control points, with the v index running fastest.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Net(pub [Vector3<f64>; 36]);

impl Net {
    pub const ZERO: Self = Self([Vector3::new(0.0, 0.0, 0.0); 36]);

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
        parameters.into_iter().flat_map(move |u| {
            let sections = quintic(u).map(|weights| self.section(&weights));
            parameters.into_iter().map(move |v| Self::on_sections(&sections, v))
        })
    }

    /// The control points of a curve along v.
    #[inline(always)]
    fn section(&self, weights: &[f64; 6]) -> [Vector3<f64>; 6] {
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

    /// The lowest and highest corner of a box around the patch.
    pub fn bounds(&self) -> [Point3<f64>; 2] {
        self.0.iter().fold([self.0[0]; 2], |[low, high], point| [low.inf(point), high.sup(point)]).map(Point3::from)
    }

    /// The diagonal of that box.
    pub fn extent(&self) -> f64 {
        let [low, high] = self.bounds();
        (high - low).norm()
    }

    /// Roughly how far apart the sides are that u runs between, and those that v does.
    pub fn widths(&self) -> [f64; 2] {
        let frames = self.on_grid([0.125, 0.375, 0.625, 0.875]);
        let sums: Vector3<f64> =
            frames.map(|[_, du, dv]| Vector3::new(du.cross(&dv).norm(), dv.norm(), du.norm())).sum();
        [sums.x / sums.y, sums.x / sums.z]
    }

    /// The patch's area, roughly.
    pub fn mean_area(&self) -> f64 {
        self.on_grid([0.125, 0.375, 0.625, 0.875]).map(|[_, du, dv]| du.cross(&dv).norm()).sum::<f64>() / 16.0
    }

    /// The part over a rectangle, as a patch of its own.
    pub fn part(&self, u: [f64; 2], v: [f64; 2]) -> Self {
        let (sections, along_v) = (restriction(u).map(|weights| self.section(&weights)), restriction(v));
        Self(from_fn(|k| blend(&sections[k / 6], &along_v[k % 6])))
    }
}

#[inline(always)]
fn blend(points: &[Vector3<f64>; 6], weights: &[f64; 6]) -> Vector3<f64> {
    (1..6).fold(points[0] * weights[0], |sum, k| sum + points[k] * weights[k])
}
