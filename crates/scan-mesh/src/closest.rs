//! Closest points on a mesh.

use bspline_core::{Bounds, BoxTree};
use nalgebra::Point3;
use rayon::prelude::*;

use crate::tasks::SEARCH;
use crate::{FaceId, Mesh};

/// The point of a mesh closest to another point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Closest {
    /// The triangle that it lies on.
    pub face: FaceId,
    /// Its barycentric weights for that triangle's corners.
    pub weights: [f64; 3],
    /// Its position.
    pub point: Point3<f64>,
    /// Its distance from the other point.
    pub distance: f64,
}

/// A mesh's triangles in a tree of bounding boxes.
///
/// ```
/// use scan_mesh::{FaceIndex, Mesh, Point3};
///
/// let points = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]].map(Point3::from);
/// let mesh = Mesh::new(points.into(), vec![[0, 1, 2]])?;
/// assert_eq!(FaceIndex::new(&mesh).closest(&Point3::new(1.0, 1.0, 2.0)).distance, 2.0);
/// # Ok::<(), scan_mesh::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct FaceIndex<'a> {
    mesh: &'a Mesh,
    tree: BoxTree,
}

impl<'a> FaceIndex<'a> {
    /// Builds the tree in parallel, in about 100 bytes a triangle.
    pub fn new(mesh: &'a Mesh) -> Self {
        let bounds = |face: usize| Bounds::of(mesh.corner_points(FaceId(face as u32))).corners();
        Self { mesh, tree: BoxTree::new(mesh.triangles.len() as u32, bounds) }
    }

    /// The closest point of the whole mesh to a finite point.
    pub fn closest(&self, point: &Point3<f64>) -> Closest {
        self.closest_from(point, FaceId(0))
    }

    /// As [`Self::closest`], and as exact, but sooner if `hint` is near the answer.
    pub fn closest_from(&self, point: &Point3<f64>, hint: FaceId) -> Closest {
        let mut face = self.mesh.or_first(hint);
        let mut best = on_triangle(point, self.mesh.corner_points(face));
        self.tree.search(point, best.0, |other| {
            let other = FaceId(other as u32);
            let found = on_triangle(point, self.mesh.corner_points(other));
            if found.0 < best.0 {
                face = other;
                best = found;
            }
            best.0
        });
        Closest { face, weights: best.1, point: self.mesh.point_at(face, best.1), distance: best.0.sqrt() }
    }

    /// [`Self::closest`] for each point, in parallel.
    pub fn closest_all(&self, points: &[Point3<f64>]) -> Vec<Closest> {
        points.par_iter().with_min_len(SEARCH).map(|point| self.closest(point)).collect()
    }
}

impl Mesh {
    /// Any triangle serves as a start, so one that does not exist is no error.
    #[inline]
    fn or_first(&self, face: FaceId) -> FaceId {
        if face.index() < self.triangles.len() { face } else { FaceId(0) }
    }

    /// The locally closest point that is reached by going downhill from `start`, from triangle to triangle.
    ///
    /// It needs no index, and stays on its side of a thin wall. On a rough mesh it can stop short of the closest point.
    pub fn closest_downhill(&self, point: &Point3<f64>, start: FaceId) -> Closest {
        let on = |face: FaceId| (face, on_triangle(point, self.corner_points(face)));
        let (mut face, (mut squared, mut weights)) = on(self.or_first(start));
        loop {
            let sides = face.half_edges();
            let nearer = |found: &(FaceId, (f64, _))| found.1.0 < squared;
            let next = match weights.map(|weight| weight > 0.0) {
                [true, true, true] => None,
                [true, true, false] => self.twin(sides[0]).map(|twin| on(twin.face())).filter(nearer),
                [false, true, true] => self.twin(sides[1]).map(|twin| on(twin.face())).filter(nearer),
                [true, false, true] => self.twin(sides[2]).map(|twin| on(twin.face())).filter(nearer),
                [_, second, third] => {
                    let corner = self.tail(sides[usize::from(second) + 2 * usize::from(third)]);
                    self.outgoing(corner)
                        .map(|side| on(side.face()))
                        .filter(nearer)
                        .min_by(|a, b| a.1.0.total_cmp(&b.1.0))
                }
            };
            match next {
                Some(found) => (face, (squared, weights)) = found,
                None => {
                    return Closest { face, weights, point: self.point_at(face, weights), distance: squared.sqrt() };
                }
            }
        }
    }
}

/// The squared distance to a triangle, which may have no area, and the weights of the closest point.
#[inline]
pub(crate) fn on_triangle(point: &Point3<f64>, corners: [Point3<f64>; 3]) -> (f64, [f64; 3]) {
    let ab = corners[1] - corners[0];
    let ac = corners[2] - corners[0];
    let ap = point - corners[0];
    let normal = ab.cross(&ac);
    let across = normal.cross(&ap);
    let scale = normal.norm_squared().recip();
    let (s, t) = (across.dot(&ac) * scale, -across.dot(&ab) * scale);
    let weights = [1.0 - s - t, s, t];
    if weights.iter().all(|&weight| weight >= 0.0) {
        return ((ap - ab * s - ac * t).norm_squared(), weights);
    }
    let mut best = (f64::INFINITY, [1.0, 0.0, 0.0]);
    for (k, from, to) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        // Only a side that the point lies beyond can hold the answer.
        if weights[k] >= 0.0 && scale.is_finite() {
            continue;
        }
        let along = corners[to] - corners[from];
        let offset = point - corners[from];
        let share = offset.dot(&along) / along.norm_squared();
        let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
        let squared = (offset - along * share).norm_squared();
        if squared < best.0 {
            best = (squared, [0.0; 3]);
            best.1[from] = 1.0 - share;
            best.1[to] = share;
        }
    }
    best
}
