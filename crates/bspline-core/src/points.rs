use nalgebra::Point3;

/// A point in some other type: `[f32; 3]`, `[f64; 3]`, nalgebra's, or with the `mint` feature, mint's.
pub trait ToPoint {
    /// The same place.
    fn to_point(&self) -> Point3<f64>;
}

/// Points of any [`ToPoint`] type, as every function of resurf takes them.
///
/// ```
/// use bspline_core::{Frame, to_points};
///
/// let corners: &[[f32; 3]] = &[[0.0, 0.0, 0.0], [3.0, 4.0, 0.0]];
/// assert_eq!(Frame::of(&to_points(corners))?.diagonal(), 5.0);
/// # Ok::<(), bspline_core::Error>(())
/// ```
pub fn to_points<P: ToPoint>(points: &[P]) -> Vec<Point3<f64>> {
    points.iter().map(P::to_point).collect()
}

impl<T: Copy + Into<f64>> ToPoint for [T; 3] {
    fn to_point(&self) -> Point3<f64> {
        self.map(T::into).into()
    }
}

impl<T: nalgebra::Scalar + Copy + Into<f64>> ToPoint for Point3<T> {
    fn to_point(&self) -> Point3<f64> {
        self.map(T::into)
    }
}

#[cfg(feature = "mint")]
impl<T: Copy + Into<f64>> ToPoint for mint::Point3<T> {
    fn to_point(&self) -> Point3<f64> {
        [self.x, self.y, self.z].to_point()
    }
}

#[cfg(feature = "mint")]
impl<T: Copy + Into<f64>> ToPoint for mint::Vector3<T> {
    fn to_point(&self) -> Point3<f64> {
        [self.x, self.y, self.z].to_point()
    }
}
