//! The fitted function in the scan's coordinates.

use nalgebra::{Matrix3, Point3, Vector3};

use crate::field::Field;
use crate::lattice::Key;

/// The version of the JSON that is written, and the newest that is read.
pub(crate) const JSON_VERSION: u64 = 1;

/// A trivariate tensor-product spline on cubic cells near a closed surface, which is its zero set.
///
/// It is negative inside, and near the surface its value approximates the signed distance. Beyond its cells it is
/// undefined, and evaluation gives `None`.
///
/// ```
#[doc = include_str!("doc_sphere.txt")]
/// // `spline` is fitted to the unit sphere.
/// let above = Point3::new(0.0, 0.0, 1.05);
/// approx::assert_abs_diff_eq!(spline.value_at(&above).unwrap(), 0.05, epsilon = 0.01);
/// approx::assert_abs_diff_eq!(spline.footpoint(&above).unwrap().z, 1.0, epsilon = 0.01);
/// assert!(spline.distance_bound(&above).unwrap() < 0.06);
/// assert!(!spline.contains(&above));
/// # Ok::<(), algebraic_spline::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Spline {
    pub(crate) origin: Point3<f64>,
    /// A rotation, whose columns are the directions of the cells' edges.
    pub(crate) axes: Matrix3<f64>,
    pub(crate) cell: f64,
    pub(crate) field: Field,
}

impl Spline {
    /// The degree along each axis.
    pub fn degree(&self) -> usize {
        self.field.domain.order - 1
    }

    /// The length of a cell's edge.
    pub fn cell_size(&self) -> f64 {
        self.cell
    }

    /// The number of cells in the domain.
    pub fn cell_count(&self) -> usize {
        self.field.domain.cells.len()
    }

    /// The number of coefficients.
    pub fn coefficient_count(&self) -> usize {
        self.field.coefficients.len()
    }

    /// The value, in the scan's units.
    pub fn value_at(&self, point: &Point3<f64>) -> Option<f64> {
        self.field.slope(&self.to_cells(point)).map(|(value, _)| value * self.cell)
    }

    /// The gradient, which on the surface points outwards and has a length near one.
    pub fn gradient_at(&self, point: &Point3<f64>) -> Option<Vector3<f64>> {
        self.field.slope(&self.to_cells(point)).map(|(_, gradient)| self.axes * gradient)
    }

    /// The second derivatives. At degree 2 they jump between cells.
    pub fn hessian_at(&self, point: &Point3<f64>) -> Option<Matrix3<f64>> {
        self.field.hessian(&self.to_cells(point)).map(|hessian| self.axes * hessian * self.axes.transpose() / self.cell)
    }

    /// Whether a point lies inside the surface. This is answered everywhere, beyond the cells too.
    pub fn contains(&self, point: &Point3<f64>) -> bool {
        let Some((key, mut place)) = Key::locate(&self.to_cells(point)) else { return false };
        // The sign cannot change before a ray along x enters the domain.
        let cells = &self.field.domain.cells;
        let next = cells.partition_point(|&cell| cell < key);
        let Some(&cell) = cells.get(next).filter(|cell| cell.coordinates()[1..] == key.coordinates()[1..]) else {
            return false;
        };
        if cell != key {
            // Closure is known at the nodes, and this is one.
            place = Vector3::new(0.0, 0.5, 0.5);
        }
        self.field.slope_in(next, &place).0 < 0.0
    }

    pub(crate) fn to_cells(&self, point: &Point3<f64>) -> Vector3<f64> {
        self.axes.tr_mul(&(point - self.origin)) / self.cell
    }

    pub(crate) fn to_world(&self, point: &Vector3<f64>) -> Point3<f64> {
        self.origin + self.axes * point * self.cell
    }
}
