//! Squared distances from a set of planes (Garland and Heckbert, 1997).

use std::ops::AddAssign;

use bspline_core::{Point3, Vector3};

use crate::base::Base;

/// How much the plane that stands on a sharp edge counts, per squared length of the edge.
const SHARP_WEIGHT: f64 = 4.0;
/// A shorter sharp edge, as a share of the diagonal, counts in proportion to its length, or a dense line would weigh
/// nothing.
const SHORTEST_SHARP: f64 = 0.02;

/// The ten distinct products of a plane's four coefficients, summed with weights.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Quadric([f64; 10]);

impl Quadric {
    /// The planes of a vertex's triangles, and planes across them that hold its borders and creases in place.
    pub fn at(base: &Base, vertex: u32) -> Self {
        let mut sum = Self::default();
        let point = base.point(vertex);
        for side in base.outgoing(vertex) {
            let normal = base.normal(base.corners(side.face()));
            sum += Self::plane(point, normal, normal.norm());
            for along in [side, side.previous()].into_iter().filter(|&side| base.is_sharp(side)).map(|s| base.vector(s))
            {
                sum += Self::plane(
                    point,
                    along.cross(&normal),
                    SHARP_WEIGHT * along.norm() * along.norm().max(SHORTEST_SHARP),
                );
            }
        }
        sum
    }

    fn plane(point: Point3<f64>, normal: Vector3<f64>, weight: f64) -> Self {
        let normal = normal.try_normalize(0.0).unwrap_or_default();
        Self(products(normal, -normal.dot(&point.coords), 1.0).map(|product| weight * product))
    }

    /// The weighted mean of the squared distances.
    pub fn mean_at(&self, point: Point3<f64>) -> f64 {
        let sum: f64 = self.0.iter().zip(products(point.coords, 1.0, 2.0)).map(|(a, b)| a * b).sum();
        (sum / (self.0[0] + self.0[1] + self.0[2])).max(0.0)
    }
}

/// The squares of four numbers, and `mixed` times their other products.
fn products(first: Vector3<f64>, w: f64, mixed: f64) -> [f64; 10] {
    let [x, y, z] = first.into();
    [
        x * x,
        y * y,
        z * z,
        w * w,
        mixed * x * y,
        mixed * x * z,
        mixed * y * z,
        mixed * x * w,
        mixed * y * w,
        mixed * z * w,
    ]
}

impl AddAssign for Quadric {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, term)| *sum += term);
    }
}
