//! What a flat triangle costs: its distortion from the field, over the area that it keeps. That barrier is softened
//! while some triangles are flipped (Garanzha et al., 2021).

use nalgebra::{Matrix2, Matrix4, Vector4};

/// How much more shear costs than stretch: where the shape has no directions of its own, and where they are clear.
const SHEAR_COSTS: [f64; 2] = [1.5, 8.0];
/// The cost of giving a triangle more or less than its own area.
const AREA_COST: f64 = 0.3;

/// The derivatives of u and then of v, along the field and across it.
pub(super) type Slopes = Vector4<f64>;

/// The gradient of a cost, and the convex part of its second derivative.
pub(super) type Derivatives = (Slopes, Matrix4<f64>);

pub(super) const UNDISTORTED: Slopes = Slopes::new(1.0, 0.0, 0.0, 1.0);

/// The cost of each squared slope.
#[derive(Clone, Copy)]
pub(super) struct Distortion(Vector4<f64>);

pub(super) fn area(slopes: Slopes) -> f64 {
    slopes[0] * slopes[3] - slopes[1] * slopes[2]
}

/// Positive, and near the area where that is; and its derivative.
fn softened(area: f64, softness: f64) -> [f64; 2] {
    let root = (area * area + softness * softness).sqrt();
    let value = if area > 0.0 { (area + root) / 2.0 } else { softness * softness / (2.0 * (root - area)) };
    [value, value / root]
}

impl Distortion {
    pub fn new(clarity: f64) -> Self {
        let shear = SHEAR_COSTS[0] + (SHEAR_COSTS[1] - SHEAR_COSTS[0]) * clarity;
        Self(Vector4::new(1.0, shear, shear, 1.0))
    }

    pub fn cost(&self, slopes: Slopes, softness: f64) -> f64 {
        self.numerator(slopes) / softened(area(slopes), softness)[0]
    }

    /// What an upright triangle costs beyond an undistorted one.
    pub fn excess(&self, slopes: Slopes) -> f64 {
        self.cost(slopes, 0.0) - self.cost(UNDISTORTED, 0.0)
    }

    /// The derivative of that excess, summed over a triangle, by the strain of the triangle itself, while its corners
    /// keep their places in the plane (Eshelby, 1951).
    pub fn stress(&self, slopes: Slopes) -> Matrix2<f64> {
        let square = |own: Slopes| Matrix2::new(own[0], own[1], own[2], own[3]);
        Matrix2::identity() * self.excess(slopes) - square(slopes).transpose() * square(self.derivatives(slopes, 0.0).0)
    }

    pub fn derivatives(&self, slopes: Slopes, softness: f64) -> Derivatives {
        let [kept, rise] = softened(area(slopes), softness);
        let of_area = Vector4::new(slopes[3], -slopes[2], -slopes[1], slopes[0]);
        let widening = of_area * (rise / kept);
        let pull = self.0.component_mul(&slopes) + of_area * (AREA_COST * area(slopes));
        let numerator = self.numerator(slopes);
        let mixed = pull * widening.transpose();
        let own = Matrix4::from_diagonal(&self.0) + of_area * of_area.transpose() * AREA_COST;
        let second = own - mixed - mixed.transpose() + widening * widening.transpose() * numerator;
        ((pull * 2.0 - widening * numerator) / kept, second * (2.0 / kept))
    }

    /// Those of the squared distance from wanted slopes, which has no barrier.
    pub fn towards(&self, slopes: Slopes, wanted: Slopes) -> Derivatives {
        (self.0.component_mul(&(slopes - wanted)), Matrix4::from_diagonal(&self.0))
    }

    fn numerator(&self, slopes: Slopes) -> f64 {
        self.0.component_mul(&slopes).dot(&slopes) + AREA_COST * (1.0 + area(slopes).powi(2))
    }
}
