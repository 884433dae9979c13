//! Parts sheets that touch or barely cross, by moving a few vertices less than the tolerance.
//!
//! A union would pierce a thin wall whose sides cross, and would make a handle of every point of contact.

use bspline_core::{BoxTree, crossing_triangles};
use nalgebra::{Point3, Vector3};

use super::contacts::{moved, outward_moves};
use super::joints::Joints;
use super::{Cleaner, distinct, faces_at, vertices_of};
use crate::geometry::{bounds, centroid};
use crate::repair::facing::overlapping;
use crate::repair::sets::Sets;
use crate::{FaceId, Mesh, VertexId};

/// The moves to try, in tolerances.
const STEPS: [f64; 3] = [0.15, 0.4, 0.8];
/// A move must not add edges that are folded further than this.
const FOLDED: f64 = 160_f64.to_radians();
/// Rounds of smoothing in one move.
const SMOOTHINGS: usize = 3;
/// All tries together test at most this many triangles.
const MOST_TESTED: usize = 1_500_000;

#[derive(Clone, Copy)]
enum Way {
    Smoother,
    Inwards,
    Outwards,
}

/// The mesh, and its swollen copy, while vertices are moved.
struct Nudger<'a> {
    mesh: &'a mut Mesh,
    outwards: Vec<Vector3<f64>>,
    swollen: Vec<Point3<f64>>,
}

impl Cleaner {
    /// Returns whether all these pairs of triangles came apart.
    pub(super) fn part_contacts(&mut self, pairs: &[[u32; 2]]) -> bool {
        let mesh = &self.mesh;
        let margin = Vector3::repeat(self.tolerance);
        let boxes: Vec<_> = mesh
            .faces()
            .map(|face| bounds(mesh.corner_points(face)))
            .map(|[low, high]| [low - margin, high + margin])
            .collect();
        let tree = BoxTree::new(boxes.len() as u32, |face| boxes[face]);
        let outwards = outward_moves(mesh, 0);
        let swollen = moved(&mesh.points, &outwards, self.swelling());
        let joints = Joints::new(mesh, self.swelling(), self.tolerance);
        let tangles = tangles(mesh, pairs);
        let count = tangles.len();
        let mut nudger = Nudger { mesh: &mut self.mesh, outwards, swollen };
        let (mut tested, mut parted) = (0, 0);
        for tangle in tangles {
            if tested > MOST_TESTED {
                break;
            }
            let vertices = vertices_of(nudger.mesh, &distinct(tangle.iter().flatten().map(|&face| FaceId(face))));
            let moving = faces_at(nudger.mesh, &vertices);
            let mut near = Vec::new();
            let mut is_joint = false;
            for &face in &moving {
                let found = overlapping(&tree, boxes[face.index()], |other| boxes[other]);
                is_joint =
                    is_joint || found.iter().any(|&other| joints.joins(nudger.mesh, [face, FaceId(other as u32)]));
                near.extend(found);
            }
            if is_joint {
                continue;
            }
            let near = distinct(near.into_iter());
            let mut tries = STEPS
                .iter()
                .flat_map(|step| [Way::Smoother, Way::Inwards, Way::Outwards].map(|way| (way, step * self.tolerance)));
            parted += usize::from(tries.any(|(way, step)| {
                tested += near.len();
                nudger.try_move(&vertices, &moving, &near, way, step)
            }));
        }
        self.report.parted_contacts += parted;
        parted == count
    }
}

/// The pairs in groups that share no vertex, the smallest first.
fn tangles(mesh: &Mesh, pairs: &[[u32; 2]]) -> Vec<Vec<[u32; 2]>> {
    let mut sets = Sets::new(mesh.points.len());
    let first_corner = |pair: &[u32; 2]| mesh.triangles[pair[0] as usize][0];
    for pair in pairs {
        pair.iter()
            .flat_map(|&face| mesh.triangles[face as usize])
            .for_each(|corner| sets.join(first_corner(pair), corner));
    }
    let mut named: Vec<_> = pairs.iter().map(|pair| (sets.find(first_corner(pair)), *pair)).collect();
    named.sort_unstable();
    let mut tangles: Vec<Vec<_>> =
        named.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|entry| entry.1).collect()).collect();
    tangles.sort_by_key(Vec::len);
    tangles
}

impl Nudger<'_> {
    /// Keeps the move if the `moving` triangles then touch none of those `near` them.
    fn try_move(&mut self, vertices: &[VertexId], moving: &[FaceId], near: &[usize], way: Way, step: f64) -> bool {
        let homes: Vec<_> = vertices.iter().map(|&vertex| self.mesh.point(vertex)).collect();
        let folds = self.folds(moving);
        for _ in 0..if matches!(way, Way::Smoother) { SMOOTHINGS } else { 1 } {
            let target = |(&vertex, home): (&VertexId, &Point3<f64>)| {
                let outwards = self.outwards[vertex.index()].normalize() * step;
                match way {
                    Way::Inwards => home - outwards,
                    Way::Outwards => home + outwards,
                    Way::Smoother => {
                        let middle = centroid(self.mesh.neighbours(vertex).map(|other| self.mesh.point(other)));
                        home + (self.mesh.point(vertex).lerp(&middle, 0.5) - home).cap_magnitude(step)
                    }
                }
            };
            let targets: Vec<_> = vertices.iter().zip(&homes).map(target).collect();
            self.place(vertices, &targets);
        }
        let triangles: Vec<_> = near.iter().map(|&face| self.mesh.triangles[face]).collect();
        let is_moving = |&local: &u32| moving.binary_search(&FaceId(near[local as usize] as u32)).is_ok();
        let is_clear = |points: &[Point3<f64>]| !crossing_triangles(points, &triangles).iter().flatten().any(is_moving);
        let is_kept = self.folds(moving) <= folds && is_clear(&self.mesh.points) && is_clear(&self.swollen);
        if !is_kept {
            self.place(vertices, &homes);
        }
        is_kept
    }

    fn place(&mut self, vertices: &[VertexId], places: &[Point3<f64>]) {
        for (vertex, &place) in vertices.iter().zip(places) {
            self.swollen[vertex.index()] += place - std::mem::replace(&mut self.mesh.points[vertex.index()], place);
        }
    }

    fn folds(&self, faces: &[FaceId]) -> usize {
        let sides = faces.iter().flat_map(|face| face.half_edges());
        sides.filter(|&side| self.mesh.dihedral_angle(side).is_some_and(|angle| angle > FOLDED)).count()
    }
}
