use nalgebra::{Point, SVector};

/// A box along the axes, in space or, as `Bounds<2>`, in a plane.
///
/// ```
/// use bspline_core::{Bounds, Point3};
///
/// let bounds = Bounds::of(&[Point3::new(1.0, 2.0, 2.0), Point3::origin()]);
/// assert_eq!(bounds.diagonal(), 3.0);
/// assert_eq!(bounds.centre(), Point3::new(0.5, 1.0, 1.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds<const D: usize = 3> {
    /// The least of each coordinate.
    pub low: Point<f64, D>,
    /// The greatest of each coordinate.
    pub high: Point<f64, D>,
}

impl<const D: usize> Bounds<D> {
    /// The box of no points. It is inside out, so that it changes no box that it is joined to.
    #[inline]
    pub fn empty() -> Self {
        Self { low: [f64::INFINITY; D].into(), high: [f64::NEG_INFINITY; D].into() }
    }

    /// The least box that holds the points, given by value or by reference. NaN coordinates are passed over.
    #[inline]
    pub fn of(points: impl IntoIterator<Item = impl std::borrow::Borrow<Point<f64, D>>>) -> Self {
        points.into_iter().fold(Self::empty(), |bounds, point| {
            let point = *point.borrow();
            bounds.joined(Self { low: point, high: point })
        })
    }

    /// The least box that holds both.
    #[inline]
    #[must_use]
    pub fn joined(mut self, other: Self) -> Self {
        for axis in 0..D {
            // Plain comparisons compile to single instructions, which `f64::min` does not.
            self.low[axis] = if other.low[axis] < self.low[axis] { other.low[axis] } else { self.low[axis] };
            self.high[axis] = if other.high[axis] > self.high[axis] { other.high[axis] } else { self.high[axis] };
        }
        self
    }

    /// With every side moved outwards by `margin`.
    #[inline]
    #[must_use]
    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low.map(|x| x - margin), high: self.high.map(|x| x + margin) }
    }

    /// The lowest and the highest corner.
    #[inline]
    pub fn corners(&self) -> [Point<f64, D>; 2] {
        [self.low, self.high]
    }

    /// The lengths of the sides.
    #[inline]
    pub fn extent(&self) -> SVector<f64, D> {
        self.high - self.low
    }

    /// The middle.
    #[inline]
    pub fn centre(&self) -> Point<f64, D> {
        self.low + self.extent() / 2.0
    }

    /// The distance between opposite corners, free of overflow; 0 for the box of no points.
    pub fn diagonal(&self) -> f64 {
        self.extent().iter().fold(0.0, |length: f64, side| length.hypot(side.max(0.0)))
    }

    /// Whether the two have a point in common.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..D).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    /// How far the point lies outside along each axis.
    #[inline]
    pub fn gap(&self, point: &Point<f64, D>) -> SVector<f64, D> {
        SVector::from_fn(|axis, _| {
            let below = self.low[axis] - point[axis];
            let above = point[axis] - self.high[axis];
            let outside = if below > above { below } else { above };
            if outside > 0.0 { outside } else { 0.0 }
        })
    }
}
