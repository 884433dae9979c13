//! Splits a region that no single surface fits.

use nalgebra::{Matrix3, Point3, Vector3};

use crate::{Error, Region};

/// How much a cut across the region's length is preferred, when the halves are about as flat either way.
const ACROSS_BONUS: f64 = 0.1;
/// A 3 × 3 matrix needs a handful; the bound is for one that is not finite.
const MOST_SWEEPS: usize = 100;

impl Region {
    /// Cuts the region by a plane through its centroid, into two or more connected parts.
    ///
    /// Of the principal planes of its area and of its normals, the one that leaves the flattest parts is taken, so
    /// that a tube is slit along its length.
    ///
    /// # Errors
    ///
    /// If no such plane parts the region.
    pub fn halves(&self) -> Result<Vec<Self>, Error> {
        let mesh = self.mesh();
        let area = self.area();
        let origin = mesh.points()[0];
        let centre = |face| mesh.point_at(face, [1.0 / 3.0; 3]);
        let moment: Vector3<f64> = mesh.faces().map(|face| (centre(face) - origin) * mesh.area(face)).sum();
        let centroid: Point3<f64> = origin + moment / area;
        let mut spread = Matrix3::zeros();
        let mut turning = Matrix3::zeros();
        let mean_normal = self.vector_area() / area;
        for face in mesh.faces() {
            let offset = centre(face) - centroid;
            let tilt = mesh.face_normal(face) - mean_normal;
            spread += offset * offset.transpose() * (mesh.area(face) / area);
            turning += tilt * tilt.transpose() * (mesh.area(face) / area);
        }
        let mut best = (f64::NEG_INFINITY, Vec::new());
        for axis in two_main_axes(spread).chain(two_main_axes(turning)) {
            let heights: Vec<_> = mesh.points().iter().map(|point| (point - centroid).dot(&axis)).collect();
            let parts = self.cut_at_zero(&heights)?;
            let flatness = parts.iter().map(|part| part.vector_area().norm()).sum::<f64>() / area;
            let score = flatness + ACROSS_BONUS * (axis.dot(&(spread * axis)) / spread.trace() - parts.len() as f64);
            if parts.len() > 1 && score > best.0 {
                best = (score, parts);
            }
        }
        if best.1.is_empty() { Err(scan_mesh::Error::NoTriangles.into()) } else { Ok(best.1) }
    }

    /// Its length is the area if the region is flat, and zero if it is closed or a tube.
    fn vector_area(&self) -> Vector3<f64> {
        self.mesh().faces().map(|face| self.mesh().face_normal(face) * self.mesh().area(face)).sum()
    }
}

fn two_main_axes(covariance: Matrix3<f64>) -> impl Iterator<Item = Vector3<f64>> {
    let eigen = (covariance / covariance.trace()).try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS);
    eigen.filter(|_| covariance.trace().is_normal()).into_iter().flat_map(|eigen| {
        let least = eigen.eigenvalues.imin();
        [1, 2].map(|step| eigen.eigenvectors.column((least + step) % 3).into_owned())
    })
}
