use nalgebra::{Point3, Vector3};

use crate::error::{check_count, check_finite};
use crate::rebase::rebase;
use crate::{Curve, Error, KnotVector, SurfaceDerivatives};

/// One of a surface's two parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// The first parameter.
    U,
    /// The second parameter.
    V,
}

/// A clamped, non-rational tensor-product B-spline surface.
///
/// Control point `(i, j)`, with `i` along u, is stored at `i * net_size()[1] + j`.
/// Parameters outside the domain are clamped to it.
///
/// ```
/// use bspline_core::{Point3, Surface};
///
/// let corners = [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 1.0]];
/// let saddle = Surface::bezier([1, 1], corners.map(Point3::from).to_vec())?;
/// assert_eq!(saddle.derivatives_at(0.0, 0.0).curvature().unwrap().gaussian, -1.0);
/// # Ok::<(), bspline_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Surface {
    u: KnotVector,
    v: KnotVector,
    points: Vec<Point3<f64>>,
}

impl Surface {
    /// Needs one finite control point for each pair of basis functions.
    ///
    /// # Errors
    ///
    /// [`Error::Count`] or [`Error::NotFinite`] otherwise.
    pub fn new(u: KnotVector, v: KnotVector, control_points: Vec<Point3<f64>>) -> Result<Self, Error> {
        check_count(u.count() * v.count(), control_points.len())?;
        check_finite(&control_points)?;
        Ok(Self { u, v, points: control_points })
    }

    /// The knots along u.
    #[inline]
    pub fn u_knots(&self) -> &KnotVector {
        &self.u
    }

    /// The knots along v.
    #[inline]
    pub fn v_knots(&self) -> &KnotVector {
        &self.v
    }

    /// The number of control points along u and along v.
    #[inline]
    pub fn net_size(&self) -> [usize; 2] {
        [self.u.count(), self.v.count()]
    }

    /// The control points, with the v index running fastest.
    #[inline]
    pub fn control_points(&self) -> &[Point3<f64>] {
        &self.points
    }

    /// The point at (u, v).
    pub fn point_at(&self, u: f64, v: f64) -> Point3<f64> {
        let (origin, [[offset]]) = self.offsets_at(u, v, [0], [0]);
        origin + offset
    }

    /// The partial derivative of the given orders in u and v; `[0, 0]` is the position vector.
    pub fn derivative_at(&self, u: f64, v: f64, orders: [usize; 2]) -> Vector3<f64> {
        let (origin, [[offset]]) = self.offsets_at(u, v, [orders[0]], [orders[1]]);
        if orders == [0, 0] { origin.coords + offset } else { offset }
    }

    /// The point with its first and second derivatives. For many points, a [`Projector`](crate::Projector) is faster.
    pub fn derivatives_at(&self, u: f64, v: f64) -> SurfaceDerivatives {
        let (origin, d) = self.offsets_at(u, v, [0, 1, 2], [0, 1, 2]);
        let point = origin + d[0][0];
        SurfaceDerivatives { point, du: d[1][0], dv: d[0][1], duu: d[2][0], duv: d[1][1], dvv: d[0][2] }
    }

    /// The unit normal along `du × dv`, or `None` where the surface is singular.
    pub fn normal_at(&self, u: f64, v: f64) -> Option<Vector3<f64>> {
        self.derivatives_at(u, v).normal()
    }

    /// Sums relative to a nearby control point, which keeps the digits of surfaces far from the origin.
    #[inline]
    fn offsets_at<const N: usize>(
        &self,
        u: f64,
        v: f64,
        u_orders: [usize; N],
        v_orders: [usize; N],
    ) -> (Point3<f64>, [[Vector3<f64>; N]; N]) {
        let ((first_u, along_u), (first_v, along_v)) = (self.u.bases(u, u_orders), self.v.bases(v, v_orders));
        let origin = self.points[first_u * self.v.count() + first_v];
        let mut sums = [[Vector3::zeros(); N]; N];
        for i in 0..=self.u.degree() {
            let row = &self.points[(first_u + i) * self.v.count() + first_v..][..=self.v.degree()];
            for b in 0..N {
                let partial: Vector3<f64> = row.iter().zip(&along_v[b]).map(|(p, w)| (p - origin) * *w).sum();
                for a in 0..N {
                    sums[a][b] += partial * along_u[a][i];
                }
            }
        }
        (origin, sums)
    }

    /// The exact curve that runs along `direction` with the other parameter held at `at`.
    pub fn isocurve(&self, direction: Direction, at: f64) -> Curve {
        let ((along, step), (across, stride)) = match direction {
            Direction::U => ((&self.u, self.v.count()), (&self.v, 1)),
            Direction::V => ((&self.v, 1), (&self.u, self.v.count())),
        };
        let (first, [basis]) = across.bases(at, [0]);
        let blend = |k: usize| {
            (0..=across.degree()).map(move |j| self.points[k * step + (first + j) * stride].coords * basis[j])
        };
        Curve::from_parts(along.clone(), (0..along.count()).map(|k| blend(k).sum::<Vector3<f64>>().into()).collect())
    }

    /// The same surface with more knots along u and along v.
    ///
    /// # Errors
    ///
    /// If a knot is not strictly inside the domain, or would repeat more often than the degree.
    pub fn with_knots(&self, extra_u: &[f64], extra_v: &[f64]) -> Result<Self, Error> {
        Ok(self.over(self.u.with_knots(extra_u)?, self.v.with_knots(extra_v)?))
    }

    /// The same surface at degrees of at least `degrees`.
    ///
    /// # Errors
    ///
    /// [`Error::Degree`] above [`MAX_DEGREE`](crate::MAX_DEGREE).
    pub fn elevated_to(&self, degrees: [usize; 2]) -> Result<Self, Error> {
        let raised = (self.u.degree()..degrees[0])
            .try_fold(self.clone(), |surface, _| Ok(surface.over(surface.u.elevated()?, surface.v.clone())))?;
        (self.v.degree()..degrees[1])
            .try_fold(raised, |surface, _| Ok(surface.over(surface.u.clone(), surface.v.elevated()?)))
    }

    /// The part over a rectangle of parameters, which stay unchanged.
    ///
    /// # Errors
    ///
    /// [`Error::Parameter`] if a range is empty or leaves the domain.
    pub fn restricted(&self, u_range: [f64; 2], v_range: [f64; 2]) -> Result<Self, Error> {
        Ok(self.over(self.u.restricted(u_range)?, self.v.restricted(v_range)?))
    }

    /// The surface with u and v exchanged, which reverses its normal.
    pub fn transposed(&self) -> Self {
        Self { u: self.v.clone(), v: self.u.clone(), points: transpose(&self.points, self.v.count()) }
    }

    /// The surface with each control point moved; exact for affine maps.
    pub fn mapped(&self, map: impl FnMut(&Point3<f64>) -> Point3<f64>) -> Self {
        Self { u: self.u.clone(), v: self.v.clone(), points: self.points.iter().map(map).collect() }
    }

    pub(crate) fn over(&self, u: KnotVector, v: KnotVector) -> Self {
        let rebase_rows = |points: &[Point3<f64>], from: &KnotVector, to: &KnotVector| {
            let rows: Vec<_> = points.chunks(from.count()).flat_map(|row| rebase(row, from, to)).collect();
            transpose(&rows, to.count())
        };
        let points = rebase_rows(&rebase_rows(&self.points, &self.v, &v), &self.u, &u);
        Self { u, v, points }
    }
}

/// Exchanges the rows and columns of a grid stored in rows of `row_length`.
pub(crate) fn transpose(points: &[Point3<f64>], row_length: usize) -> Vec<Point3<f64>> {
    (0..row_length).flat_map(|column| points[column..].iter().step_by(row_length).copied()).collect()
}
