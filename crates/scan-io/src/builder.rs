//! What every reader fills, and the checks that make it a [`Scan`].

use nalgebra::{Point3, Vector3};

use crate::error::{ErrorKind, Fault};
use crate::{Format, Scan, Warning, limits, polygon};

#[derive(Default)]
pub(crate) struct Builder {
    pub points: Vec<Point3<f64>>,
    /// Empty, or one for each point.
    pub normals: Vec<Vector3<f64>>,
    /// Empty, or the logit of each splat's opacity.
    pub opacities: Vec<f64>,
    pub triangles: Vec<[u32; 3]>,
    pub metres_per_unit: Option<f64>,
    pub warnings: Vec<Warning>,
    /// The triangles of each polygon. They are fans until the points are known, which may follow the faces.
    fans: Vec<std::ops::Range<usize>>,
    short_faces: usize,
}

/// Checks a zero-based index against the declared number of vertices.
#[inline]
pub(crate) fn vertex_index(index: i64, vertices: u64) -> Result<u32, Fault> {
    if index >= 0 && (index as u64) < vertices {
        Ok(index as u32)
    } else {
        Err(ErrorKind::Index { index, vertices }.into())
    }
}

/// The triangles of a strip, of which every second runs backwards.
pub(crate) fn strip(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    corners.windows(3).enumerate().map(|(k, three)| [three[k % 2], three[1 - k % 2], three[2]])
}

impl Builder {
    /// Makes room for a declared number of points, once it is known that `available` bytes can hold them.
    pub fn expect_points(&mut self, count: u64, least_bytes: u64, available: u64) -> Result<(), Fault> {
        limits::check_fits("points", count, least_bytes, available)?;
        limits::check("points", count, limits::POINTS)?;
        Ok(self.points.try_reserve_exact(count as usize).map_err(std::io::Error::from)?)
    }

    #[inline]
    pub fn add_point(&mut self, coordinates: [f64; 3]) -> Result<(), Fault> {
        self.points.push(coordinates.into());
        limits::check("points", self.points.len() as u64, limits::POINTS)
    }

    /// Gives the points from `first` on their normals, if there are any. Once a point has one, all others get zero.
    #[cfg(any(feature = "gltf", feature = "3mf", feature = "vtk"))]
    pub fn add_normals(&mut self, first: usize, normals: impl ExactSizeIterator<Item = Vector3<f64>>) {
        if normals.len() > 0 || !self.normals.is_empty() {
            self.normals.resize(first, Vector3::zeros());
            self.normals.extend(normals);
            self.normals.resize(self.points.len(), Vector3::zeros());
        }
    }

    /// The corners must be in range by the time of [`Self::finish`].
    #[inline]
    pub fn add_face(&mut self, corners: &[u32]) -> Result<(), Fault> {
        match *corners {
            [a, b, c] => self.triangles.push([a, b, c]),
            [] | [_] | [_, _] => self.short_faces += 1,
            [first, ref others @ ..] => {
                self.fans.push(self.triangles.len()..self.triangles.len() + others.len() - 1);
                self.triangles.extend(others.windows(2).map(|pair| [first, pair[0], pair[1]]));
            }
        }
        limits::check("triangles", self.triangles.len() as u64, limits::TRIANGLES)
    }

    pub fn is_flawless(&self) -> bool {
        self.warnings.is_empty() && self.short_faces == 0
    }

    pub fn finish(mut self, format: Format) -> Result<Scan, Fault> {
        let count = self.points.len();
        if count == 0 {
            return Err(ErrorKind::NoPoints.into());
        }
        for fan in std::mem::take(&mut self.fans) {
            polygon::correct_fan(&mut self.triangles[fan], &self.points);
        }
        if !self.points.iter().all(is_finite) {
            self.drop_non_finite();
        }
        if self.points.is_empty() {
            return Err(ErrorKind::NoFinitePoints(count).into());
        }
        if self.short_faces > 0 {
            self.warnings.push(Warning::ShortFaces(self.short_faces));
        }
        let normals = self.unit_normals();
        self.points.shrink_to_fit();
        let opacity = |logit: &f64| (1.0 + (-logit).exp()).recip() as f32;
        let opacities = (!self.opacities.is_empty()).then(|| self.opacities.iter().map(opacity).collect());
        let Self { points, triangles, metres_per_unit, warnings, .. } = self;
        Ok(Scan { points, normals, opacities, triangles, format, metres_per_unit, warnings })
    }

    fn drop_non_finite(&mut self) {
        let before = (self.points.len(), self.triangles.len());
        if !self.triangles.is_empty() {
            let mut kept = 0;
            let renumber = |point| is_finite(point).then(|| (kept, kept += 1).0);
            let numbers: Vec<Option<u32>> = self.points.iter().map(renumber).collect();
            self.triangles.retain_mut(|triangle| {
                triangle.iter_mut().all(|corner| numbers[*corner as usize].map(|number| *corner = number).is_some())
            });
        }
        let mut points = self.points.iter();
        self.normals.retain(|_| points.next().is_some_and(is_finite));
        let mut points = self.points.iter();
        self.opacities.retain(|_| points.next().is_some_and(is_finite));
        self.points.retain(is_finite);
        let (points, triangles) = (before.0 - self.points.len(), before.1 - self.triangles.len());
        self.warnings.push(Warning::NotFinite { points, triangles });
    }

    fn unit_normals(&mut self) -> Option<Vec<Vector3<f64>>> {
        let mut missing = 0;
        for normal in &mut self.normals {
            let length = normal.norm();
            if !length.is_normal() {
                *normal = Vector3::zeros();
                missing += 1;
            } else if (length - 1.0).abs() > 4.0 * f64::EPSILON {
                *normal /= length;
            }
        }
        if missing == self.normals.len() {
            return None;
        }
        if missing > 0 {
            self.warnings.push(Warning::MissingNormals(missing));
        }
        Some(std::mem::take(&mut self.normals))
    }
}

#[inline]
pub(crate) fn is_finite(point: &Point3<f64>) -> bool {
    point.x.is_finite() & point.y.is_finite() & point.z.is_finite()
}
