//! Where a patch is compared with the mesh.

use bspline_core::{Point2, Vector3};

use crate::forest::Cell;
use crate::net::Net;

/// The parameters for the leaf of a quadtree, along u and along v.
pub(crate) const GRID: [f64; 8] = [0.0, 0.12, 0.27, 0.425, 0.575, 0.73, 0.88, 1.0];
/// The piece of a spline bends less freely. From each of these scales on, fewer parameters are as dense.
const COARSER: [(f64, &[f64]); 3] =
    [(3.3, &[0.0, 0.5, 1.0]), (2.2, &[0.0, 0.33, 0.67, 1.0]), (1.4, &[0.0, 0.19, 0.4, 0.6, 0.81, 1.0])];

/// A grid of parameters, numbered with v running fastest.
#[derive(Clone, Copy)]
pub(crate) struct Samples(pub [&'static [f64]; 2]);

impl Samples {
    pub const FULL: Self = Self([&GRID; 2]);

    pub fn of(cell: &Cell) -> Self {
        Self([0, 1].map(|axis| COARSER.iter().find(|it| cell.scale[axis] >= it.0).map_or(&GRID[..], |it| it.1)))
    }

    pub fn at(self, k: usize) -> Point2<f64> {
        let [u, v] = self.0;
        Point2::new(u[k / v.len()], v[k % v.len()])
    }

    pub fn all(self) -> impl Iterator<Item = Point2<f64>> {
        self.0[0].iter().flat_map(move |&u| self.0[1].iter().map(move |&v| Point2::new(u, v)))
    }

    /// The sample that lies nearest to these parameters, or nearly so.
    pub fn nearest(self, local: Point2<f64>) -> usize {
        let [i, j] = [0, 1].map(|axis| {
            let last = self.0[axis].len() - 1;
            ((local[axis] * last as f64).round() as usize).min(last)
        });
        i * self.0[1].len() + j
    }

    /// A patch's position and derivatives at each.
    pub fn on(self, net: &Net) -> impl Iterator<Item = [Vector3<f64>; 3]> {
        net.on_lines(self.0[0].iter().copied(), self.0[1].iter().copied())
    }
}
