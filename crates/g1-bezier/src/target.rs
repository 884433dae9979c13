//! Closest points on the mesh, on the same sheet as the surface.

use bspline_core::support::quantile;
use bspline_core::{Frame, Vector3};
use rayon::prelude::*;
use scan_mesh::{Closest, FaceId, FaceIndex, Mesh};

use crate::normals::Normals;

/// A point of the mesh that a sample of the surface is drawn to, in the local frame.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Anchor {
    pub face: FaceId,
    /// It is raised a little off the facet, to where the smooth shape would be.
    pub point: Vector3<f64>,
    /// The sample's distance from the nearest facet, less part of any overhang.
    pub distance: f64,
    /// The area around the sample, up to a factor that all share.
    pub area: f64,
    /// Whether the sample faces against the facet and all its vertices.
    pub is_opposed: bool,
}

/// Beyond a border, sideways distances count this many times less, and pull as if at most this many tolerances.
const OVERHANG: f64 = 2.5;
const OVERHANG_PULL: f64 = 1.0;
/// A vertex normal further than this cosine from a triangle's belongs to a sharp feature, not to a curved facet.
const SMOOTH: f64 = 0.85;
/// In tolerances: a surface can split the difference between vertices and facets that sag by the first, and so much of
/// a rise counts as distance. What the median facet sags beyond the first lets the shape rise by twice as much more.
const BEARABLE_SAG: f64 = 0.8;
const COUNTED_RISE: f64 = 0.65;

pub(crate) struct Target<'a> {
    pub mesh: &'a Mesh,
    pub frame: Frame,
    pub index: FaceIndex<'a>,
    /// For each side of each triangle, how the smooth shape bulges over it.
    bulges: Vec<[f32; 3]>,
    /// How far the smooth shape may rise over a facet, if the surface is to be measured against that shape.
    highest_rise: Option<f64>,
}

impl<'a> Target<'a> {
    pub fn new(mesh: &'a Mesh, normals: &Normals) -> Result<Self, bspline_core::Error> {
        let frame = Frame::of(mesh.points())?;
        let bulges = |face: u32| {
            let normal = mesh.face_normal(FaceId(face));
            FaceId(face).half_edges().map(|side| {
                let [from, to] = [side, side.next()].map(|end| normals.at_tail(end));
                let is_smooth = from.dot(&normal).min(to.dot(&normal)) > SMOOTH;
                if is_smooth { ((to - from).dot(&mesh.vector(side)) / (2.0 * frame.diagonal())) as f32 } else { 0.0 }
            })
        };
        let bulges = (0..mesh.triangles().len() as u32).into_par_iter().map(bulges).collect();
        Ok(Self { mesh, frame, index: FaceIndex::new(mesh), bulges, highest_rise: None })
    }

    /// Lets the surface leave facets that are too coarse for the tolerance. It could only follow them by copying them.
    pub fn round_facets(&mut self, tolerance: f64) {
        let mut sags: Vec<_> = self.bulges.iter().map(|own| f64::from(own.iter().sum::<f32>()).abs() / 9.0).collect();
        self.highest_rise = Some(tolerance + 2.0 * (quantile(&mut sags, 0.5) - BEARABLE_SAG * tolerance).max(0.0));
    }

    /// How far the smooth shape lies in front of a point of a facet, up to `most`.
    fn rise(&self, face: FaceId, weights: [f64; 3], most: f64) -> f64 {
        let bulges = self.bulges[face.index()];
        let height: f64 = (0..3).map(|k| f64::from(bulges[k]) * weights[k] * weights[(k + 1) % 3]).sum();
        height.clamp(-most, most)
    }

    pub fn anchor(&self, (face, weights): (FaceId, [f64; 3])) -> Anchor {
        let rise = self
            .highest_rise
            .map_or(Vector3::zeros(), |most| self.mesh.face_normal(face) * self.rise(face, weights, most));
        Anchor {
            face,
            point: self.frame.to_local(&self.mesh.point_at(face, weights)).coords + rise,
            distance: 0.0,
            area: 0.0,
            is_opposed: false,
        }
    }

    /// Walks downhill from `start`, which cannot jump through a thin wall. Where that ends further away than
    /// `trusted`, the closest point of all is taken instead, if the mesh there faces the way of `normal`.
    pub fn closest(&self, point: Vector3<f64>, normal: Vector3<f64>, start: FaceId, trusted: f64) -> Anchor {
        let point = self.frame.to_world(&point.into());
        let mut found: Closest = self.mesh.closest_downhill(&point, start);
        let mut nearest = found.distance;
        if found.distance > trusted * self.frame.diagonal() {
            let best = self.index.closest_from(&point, found.face);
            nearest = best.distance;
            if self.mesh.face_normal(best.face).dot(&normal) > 0.0 {
                found = best;
            }
        }
        // Drawn to flat facets and to their vertices, the surface would ripple between the two.
        let rise = self.rise(found.face, found.weights, self.highest_rise.unwrap_or(trusted));
        let facing = self.mesh.face_normal(found.face);
        let is_opposed = facing.dot(&normal) < 0.0
            && self.mesh.corners(found.face).iter().all(|&corner| self.mesh.vertex_normal(corner).dot(&normal) < 0.0);
        let mut anchor = self.frame.to_local(&found.point).coords + self.upwards(&found) * rise;
        let mut distance = nearest / self.frame.diagonal();
        if self.highest_rise.is_some() && (point - found.point).dot(&facing) * rise > 0.0 {
            distance = (distance - (rise.abs() - COUNTED_RISE * trusted).max(0.0)).max(0.0);
        }
        if self.is_on_border(&found) {
            // A ragged border has notches too narrow to follow, so the surface may span them and is drawn back gently.
            let gap = (found.point - point) / self.frame.diagonal();
            let across = gap.dot(&facing);
            let sideways = gap - facing * gap.dot(&facing);
            anchor -= sideways - sideways.cap_magnitude(OVERHANG_PULL * trusted);
            distance = distance.min(across.hypot(sideways.norm() / OVERHANG));
        }
        Anchor { face: found.face, point: anchor, distance, area: normal.norm(), is_opposed }
    }

    /// The way that the smooth shape rises. On an edge both facets count, as rounding decides which one was found.
    fn upwards(&self, found: &Closest) -> Vector3<f64> {
        let own = self.mesh.face_normal(found.face);
        let side = (0..3).find(|k| found.weights[(k + 2) % 3] == 0.0).map(|k| found.face.half_edges()[k]);
        let twin = side.and_then(|side| self.mesh.twin(side));
        twin.map_or(own, |twin| (own + self.mesh.face_normal(twin.face())) / 2.0)
    }

    fn is_on_border(&self, found: &Closest) -> bool {
        let sides = found.face.half_edges();
        let is_on_side = |k: usize| found.weights[(k + 2) % 3] == 0.0 && self.mesh.twin(sides[k]).is_none();
        (0..3).any(|k| is_on_side(k) || (found.weights[k] == 1.0 && self.mesh.is_on_border(self.mesh.tail(sides[k]))))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use bspline_core::Point3;

    use super::*;

    #[test]
    fn an_anchor_on_a_ridge_rises_straight_up_from_either_facet() {
        let points = [[0.0, -1.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, -0.2], [1.0, 0.0, -0.2]].map(Point3::from);
        let mesh = Mesh::new(points.to_vec(), vec![[0, 1, 2], [1, 0, 3]]).unwrap();
        let frame = Frame::of(mesh.points()).unwrap();
        let [ridge, above] = [0.0, 0.01].map(|z| frame.to_local(&Point3::new(0.0, 0.0, z)).coords);
        let bulges = vec![[0.02, 0.0, 0.0]; 2];
        let target = Target { mesh: &mesh, frame, index: FaceIndex::new(&mesh), bulges, highest_rise: None };
        for start in mesh.faces() {
            let rise = target.closest(above, Vector3::z(), start, 0.1).point - ridge;
            assert_abs_diff_eq!(rise.xy().norm(), 0.0, epsilon = 1e-12);
            // A quarter of the bulge, at the middle of its side.
            assert_abs_diff_eq!(rise.z, 0.005, epsilon = 2e-4);
        }
    }
}
