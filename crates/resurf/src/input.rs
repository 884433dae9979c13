use std::borrow::Cow;

use bspline_core::{Point3, Vector3};
use spline_brep::Unit;

use crate::Error;

/// A mesh of more triangles is heavy.
const MOST_LIGHT: usize = 100_000;

/// A borrowed scan. Make one with `.into()` from a [`scan_io::Scan`] or a list of points, or with [`Input::mesh`].
///
/// [`to_points`](crate::to_points) makes such a list from `[f32; 3]`, `[f64; 3]` or mint's types.
///
/// ```
/// let points = resurf::to_points(&[[0.0_f32, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [9.0, 9.0, 9.0]]);
/// assert_eq!(resurf::Input::from(&points).measured_points().len(), 4);
/// assert_eq!(resurf::Input::mesh(&points, &[[0, 1, 2]]).measured_points().len(), 3);
/// ```
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Input<'a> {
    /// The points, all finite.
    pub points: &'a [Point3<f64>],
    /// Triangles over the points; empty for a cloud.
    pub triangles: &'a [[u32; 3]],
    /// A normal for each point, if the scanner gave them.
    pub normals: Option<&'a [Vector3<f64>]>,
    /// An opacity from 0 to 1 for each point, if they are splats.
    pub opacities: Option<&'a [f32]>,
    /// The unit of the coordinates, if it is known. It labels the model, which is otherwise in millimetres.
    pub unit: Option<Unit>,
}

impl<'a> Input<'a> {
    /// A triangle mesh. Points that no triangle uses are neither fitted nor measured.
    pub fn mesh(points: &'a [Point3<f64>], triangles: &'a [[u32; 3]]) -> Self {
        Self { points, triangles, normals: None, opacities: None, unit: None }
    }

    /// The points that a [`Deviation`](spline_brep::Deviation) lists: all of a cloud, and those that a mesh's triangles
    /// use.
    pub fn measured_points(&self) -> Cow<'a, [Point3<f64>]> {
        self.used_points().map_or(self.points.into(), |used| pick(self.points, &used).into())
    }

    /// Whether it is a mesh so large that work on every triangle has to be avoided.
    pub(crate) fn is_heavy(&self) -> bool {
        self.triangles.len() > MOST_LIGHT
    }

    /// Refuses what cannot be a surface.
    pub(crate) fn validate(&self) -> Result<(), Error> {
        self.validate_lists()?;
        Ok(pointcloud::check_surface(self.points)?)
    }

    /// Refuses triangles and opacities that do not match the points.
    pub(crate) fn validate_lists(&self) -> Result<(), Error> {
        if let Some(opacities) = self.opacities.filter(|opacities| opacities.len() != self.points.len()) {
            return Err(Error::OpacityCount { points: self.points.len(), opacities: opacities.len() });
        }
        let is_outside = |corners: &[u32; 3]| corners.iter().any(|&corner| corner as usize >= self.points.len());
        self.triangles.iter().position(is_outside).map_or(Ok(()), |index| Err(Error::Triangle(index)))
    }

    /// The indices of the points that triangles use, if this is a mesh that leaves some unused.
    pub(crate) fn used_points(&self) -> Option<Vec<usize>> {
        let mut is_used = vec![self.triangles.is_empty(); self.points.len()];
        for &corner in self.triangles.as_flattened() {
            is_used.get_mut(corner as usize).into_iter().for_each(|is_used| *is_used = true);
        }
        is_used.contains(&false).then(|| (0..is_used.len()).filter(|&index| is_used[index]).collect())
    }
}

impl<'a> From<&'a scan_io::Scan> for Input<'a> {
    fn from(scan: &'a scan_io::Scan) -> Self {
        Self {
            points: &scan.points,
            triangles: &scan.triangles,
            normals: scan.normals.as_deref(),
            opacities: scan.opacities.as_deref(),
            unit: scan.metres_per_unit.and_then(Unit::of_length),
        }
    }
}

impl<'a> From<&'a [Point3<f64>]> for Input<'a> {
    fn from(points: &'a [Point3<f64>]) -> Self {
        Self::mesh(points, &[])
    }
}

impl<'a> From<&'a Vec<Point3<f64>>> for Input<'a> {
    fn from(points: &'a Vec<Point3<f64>>) -> Self {
        Self::mesh(points, &[])
    }
}

pub(crate) fn pick<T: Copy>(values: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| values[index]).collect()
}

/// About `wanted` of `count` indices, ascending, in no pattern that could match a scanner's rows.
pub(crate) fn scattered(count: usize, wanted: usize) -> Vec<usize> {
    if count <= wanted {
        return (0..count).collect();
    }
    let mut random = fastrand::Rng::with_seed(0);
    let start = |k: usize| (k as u128 * count as u128 / wanted as u128) as u64;
    (0..wanted).map(|k| random.u64(start(k)..start(k + 1)) as usize).collect()
}
