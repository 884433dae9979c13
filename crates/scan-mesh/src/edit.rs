//! Local changes that keep a mesh manifold.

use nalgebra::Point3;

use crate::mesh::NONE;
use crate::{FaceId, HalfEdgeId, Mesh};

impl Mesh {
    /// Replaces an inner edge by the other diagonal of its two triangles, unless that is an edge already.
    pub(crate) fn flip(&mut self, side: HalfEdgeId) -> bool {
        let Some(twin) = self.twin(side) else { return false };
        let [a, b, c, d] = [self.tail(side), self.head(side), self.apex(side), self.apex(twin)];
        if c == d || self.are_joined(c, d) {
            return false;
        }
        let [bc, ca, ad, db] =
            [side.next(), side.previous(), twin.next(), twin.previous()].map(|old| self.twins[old.index()]);
        let (first, second) = (side.face(), twin.face());
        self.rewrite(&[
            (first, [c.0, a.0, d.0], [ca, ad, second.half_edges()[2]]),
            (second, [d.0, b.0, c.0], [db, bc, first.half_edges()[2]]),
        ]);
        true
    }

    /// Replaces a triangle by three around a new last vertex.
    pub(crate) fn split(&mut self, face: FaceId, point: Point3<f64>) {
        let (centre, count) = (self.points.len() as u32, self.triangles.len() as u32);
        let (faces, corners) = ([face, FaceId(count), FaceId(count + 1)], self.triangles[face.index()]);
        let outer = face.half_edges().map(|side| self.twins[side.index()]);
        self.points.push(point);
        self.first_out.push(face.half_edges()[2]);
        self.triangles.extend([corners; 2]);
        self.twins.extend([NONE; 6]);
        self.rewrite(&[0, 1, 2].map(|k| {
            let (next, previous) = ((k + 1) % 3, (k + 2) % 3);
            (
                faces[k],
                [corners[k], corners[next], centre],
                [outer[k], faces[next].half_edges()[2], faces[previous].half_edges()[1]],
            )
        }));
    }

    /// Gives triangles new corners and twins.
    fn rewrite(&mut self, faces: &[(FaceId, [u32; 3], [HalfEdgeId; 3])]) {
        for &(face, corners, twins) in faces {
            self.triangles[face.index()] = corners;
            for (side, twin) in face.half_edges().into_iter().zip(twins) {
                self.twins[side.index()] = twin;
                if twin != NONE {
                    self.twins[twin.index()] = side;
                }
            }
        }
        for side in faces.iter().flat_map(|(face, ..)| face.half_edges()) {
            let vertex = self.tail(side);
            if self.tail(self.first_out[vertex.index()]) != vertex || self.twin(side).is_none() {
                self.first_out[vertex.index()] = side;
            }
        }
    }
}
