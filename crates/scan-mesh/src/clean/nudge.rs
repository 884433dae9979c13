//! Parts sheets that touch or barely cross, by moving a few vertices less than the tolerance.
//!
//! A union would pierce a thin wall whose sides cross, and would make a handle of every point of contact.

use bspline_core::Bounds;
use bspline_core::crossing_triangles;
use bspline_core::support::DisjointSets;
use nalgebra::{Point3, Vector3};

use super::contacts::{moved, outward_moves};
use super::joints::Joints;
use super::{Cleaner, distinct, faces_at, vertices_of};
use crate::boxes::Boxes;
use crate::geometry::centroid;
use crate::{FaceId, Mesh, VertexId};

/// The moves to try, as shares of the furthest that a vertex may go.
const STEPS: [f64; 3] = [0.15, 0.4, 0.8];
/// A move must not add edges that are folded further than this.
const FOLDED: f64 = 160_f64.to_radians();
/// Rounds of smoothing in one move.
const SMOOTHINGS: usize = 6;
/// All tries together test at most this many triangles.
const MOST_TESTED: usize = 1_500_000;

#[derive(Clone, Copy)]
enum Way {
    Smoother,
    Inwards,
    Outwards,
}

/// Vertices to move, and their triangles.
struct Spot {
    vertices: Vec<VertexId>,
    faces: Vec<FaceId>,
}

impl Spot {
    fn around(mesh: &Mesh, faces: &[FaceId]) -> Self {
        let vertices = vertices_of(mesh, faces);
        Self { faces: faces_at(mesh, &vertices), vertices }
    }
}

/// The corners of triangles that cross, without and with their neighbours.
struct Tangle {
    narrow: Spot,
    wide: Spot,
}

impl Tangle {
    fn new(mesh: &Mesh, pairs: &[[u32; 2]]) -> Self {
        let narrow = Spot::around(mesh, &distinct(pairs.iter().flatten().map(|&face| FaceId(face))));
        Self { wide: Spot::around(mesh, &narrow.faces), narrow }
    }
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
        let joints = Joints::new(mesh, self.swelling(), self.reach);
        let tangles: Vec<_> = tangles(mesh, pairs).iter().map(|pairs| Tangle::new(mesh, pairs)).collect();
        let margin = self.reach;
        let padded = |face: usize| Bounds::of(mesh.corner_points(FaceId(face as u32))).grown(margin);
        let moving = tangles.iter().flat_map(|tangle| &tangle.wide.faces);
        let nearby = Boxes::new(moving.map(|face| padded(face.index())).collect()).select(mesh.triangles.len(), padded);
        let boxes = Boxes::new(nearby.iter().map(|&face| padded(face)).collect());
        let near = |face: &FaceId| {
            let own = nearby.partition_point(|&other| other < face.index());
            boxes.overlapping(boxes.get(own)).into_iter().map(|k| FaceId(nearby[k] as u32))
        };

        let outwards = outward_moves(mesh, 0);
        let swollen = moved(&mesh.points, &outwards, self.swelling());
        let mut nudger = Nudger { mesh: &mut self.mesh, outwards, swollen };
        let mut tested = 0;
        let mut parted = 0;
        for Tangle { narrow, wide } in &tangles {
            let is_joint = |face: &FaceId| near(face).any(|other| joints.joins(nudger.mesh, [*face, other]));
            if tested > MOST_TESTED || narrow.faces.iter().any(is_joint) {
                continue;
            }
            let near = distinct(wide.faces.iter().flat_map(near));
            let gentle = STEPS
                .iter()
                .flat_map(|&step| [Way::Smoother, Way::Inwards, Way::Outwards].map(|way| (narrow, way, step)));
            let mut tries = gentle.chain(STEPS.map(|step| (wide, Way::Smoother, step)));
            parted += usize::from(tries.any(|(spot, way, step)| {
                tested += near.len();
                nudger.try_move(spot, &near, way, step * self.reach)
            }));
        }
        self.report.parted_contacts += parted;
        parted == tangles.len()
    }
}

/// The pairs in groups that share no vertex, the smallest first.
fn tangles(mesh: &Mesh, pairs: &[[u32; 2]]) -> Vec<Vec<[u32; 2]>> {
    let mut sets = DisjointSets::new(mesh.points.len());
    let first_corner = |pair: &[u32; 2]| mesh.triangles[pair[0] as usize][0] as usize;
    for pair in pairs {
        pair.iter()
            .flat_map(|&face| mesh.triangles[face as usize])
            .for_each(|corner| _ = sets.join(first_corner(pair), corner as usize));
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
    fn try_move(&mut self, Spot { vertices, faces: moving }: &Spot, near: &[FaceId], way: Way, step: f64) -> bool {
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
        let triangles: Vec<_> = near.iter().map(|face| self.mesh.triangles[face.index()]).collect();
        let is_moving = |&local: &u32| moving.binary_search(&near[local as usize]).is_ok();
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
