//! Sews borders that face each other across less than the tolerance.

use bspline_core::Bounds;
use bspline_core::support::DisjointSets;
use nalgebra::Vector3;
use rayon::prelude::*;

use super::Cleaner;
use crate::boxes::Boxes;
use crate::repair::manifold;
use crate::tasks::HEAVY;
use crate::{Editor, Error, HalfEdgeId, Mesh, VertexId};

const MOST_ROUNDS: usize = 3;
/// Two places of one border face each other if the way along it is this many times the way across.
const DETOUR: f64 = 3.0;
/// Vertices merge within this share of their border edges, so that none takes in its partner's neighbour.
const SNAP: f64 = 0.45;
/// The cosine between the ways out of two borders above which they are two layers, as of a thin wall, and no crack.
const SIDE_BY_SIDE: f64 = 0.5;
/// Borders may overlap by this share of a triangle's height.
const OVERLAP: f64 = 0.25;

/// A border edge, which also stands for its tail.
struct Stretch {
    side: HalfEdgeId,
    border: usize,
    /// The length of the border before it, and in all.
    start: f64,
    perimeter: f64,
    /// The stretches before and after it.
    previous: usize,
    next: usize,
    /// In its triangle's plane, away from the triangle.
    outwards: Vector3<f64>,
}

/// Where a vertex goes.
enum Stitch {
    To(VertexId),
    /// This share of the way along an edge.
    Into(HalfEdgeId, f64),
}

impl Cleaner {
    pub(super) fn sew_cracks(&mut self) -> Result<(), Error> {
        let border_edges = |mesh: &Mesh| mesh.half_edges().filter(|&side| mesh.twin(side).is_none()).count();
        for _ in 0..MOST_ROUNDS {
            let stitches = self.stitches();
            if stitches.is_empty() {
                break;
            }
            let sewn = match self.sewn(stitches) {
                Err(Error::NoTriangles) => break,
                other => other?,
            };
            let closed = border_edges(&self.mesh).saturating_sub(border_edges(&sewn));
            if closed == 0 {
                break;
            }
            self.report.sewn_edges += closed.div_ceil(2);
            self.mesh = sewn;
        }
        Ok(())
    }

    fn stitches(&self) -> Vec<(VertexId, Stitch)> {
        let mesh = &self.mesh;
        let stretches = stretches(mesh);
        let ends = |k: usize| [mesh.tail(stretches[k].side), mesh.head(stretches[k].side)].map(|end| mesh.point(end));
        let tree = Boxes::new((0..stretches.len()).map(|k| Bounds::of(ends(k))).collect());
        let room =
            |k: usize| SNAP * mesh.length(stretches[k].side).min(mesh.length(stretches[stretches[k].previous].side));
        let of_vertex = |own: usize| {
            let vertex = mesh.tail(stretches[own].side);
            let point = mesh.point(vertex);
            let mut facing = Vec::new();
            for other in tree.near(&point, self.reach) {
                facing.extend(self.foot(&stretches, own, other).map(|(distance, share)| (distance, share, other)));
            }
            let is_partner = |&other: &usize| {
                let distance = (ends(other)[0] - point).norm();
                distance <= room(own).min(room(other)).min(self.reach)
                    && !mesh.are_joined(vertex, mesh.tail(stretches[other].side))
            };
            let partners = facing.iter().flat_map(|&(.., other)| [other, stretches[other].next]).filter(is_partner);
            let mut found: Vec<_> = partners.map(|other| Stitch::To(mesh.tail(stretches[other].side))).collect();
            if found.is_empty() {
                let nearest = facing.iter().min_by(|a, b| a.0.total_cmp(&b.0));
                found.extend(
                    nearest.map(|&(distance, share, other)| self.stitch_at(stretches[other].side, share, distance)),
                );
            }
            found.into_iter().map(move |stitch| (vertex, stitch))
        };
        (0..stretches.len()).into_par_iter().with_min_len(HEAVY).flat_map_iter(of_vertex).collect()
    }

    /// The distance from the tail of one stretch to another, and the share along that, if a crack lies between them.
    fn foot(&self, stretches: &[Stretch], own: usize, other: usize) -> Option<(f64, f64)> {
        let mesh = &self.mesh;
        let own = &stretches[own];
        let other = &stretches[other];
        let vertex = mesh.tail(own.side);
        if mesh.corners(other.side.face()).contains(&vertex) {
            return None;
        }
        let along = mesh.vector(other.side);
        let offset = mesh.point(vertex) - mesh.point(mesh.tail(other.side));
        let share = (offset.dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let gap = offset - along * share;
        let distance = gap.norm();
        let way = (other.start + share * along.norm() - own.start).abs();
        if distance > self.reach || (own.border == other.border && way.min(own.perimeter - way) <= DETOUR * distance) {
            return None;
        }
        let are_opposed =
            [own, &stretches[own.previous]].iter().any(|at| at.outwards.dot(&other.outwards) < SIDE_BY_SIDE);
        let is_beyond = gap.dot(&other.outwards) >= -distance / 2.0;
        let height = 2.0 * mesh.area(other.side.face()) / along.norm();
        let is_joined = [mesh.tail(other.side), mesh.head(other.side)].iter().any(|&end| mesh.are_joined(vertex, end));
        let overlaps = distance < OVERLAP * height && !is_joined;
        (distance <= self.fine || (are_opposed && (is_beyond || overlaps))).then_some((distance, share))
    }

    /// An edge is not split much nearer to its end than the crack is wide.
    fn stitch_at(&self, side: HalfEdgeId, share: f64, distance: f64) -> Stitch {
        if share.min(1.0 - share) * self.mesh.length(side) > self.fine.max(distance / 2.0) {
            Stitch::Into(side, share)
        } else {
            Stitch::To(if share < 0.5 { self.mesh.tail(side) } else { self.mesh.head(side) })
        }
    }

    fn sewn(&self, stitches: Vec<(VertexId, Stitch)>) -> Result<Mesh, Error> {
        let mut pairs = Vec::new();
        let mut splits = Vec::new();
        for (vertex, stitch) in stitches {
            match stitch {
                Stitch::To(other) => pairs.push([vertex, other]),
                Stitch::Into(side, share) => splits.push((side, share, vertex)),
            }
        }
        // From the head down, since a split leaves the half-edge at the tail. A new vertex is born merged.
        splits.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut editor = Editor::from(&self.mesh);
        for (side, _, vertex) in splits {
            pairs.push([vertex, editor.split_edge(side, self.mesh.point(vertex))]);
        }
        let points = editor.values();
        let distance = |[a, b]: [u32; 2]| (points[a as usize] - points[b as usize]).norm();
        let mut pairs: Vec<[u32; 2]> = pairs.into_iter().map(|pair| pair.map(|vertex| vertex.0)).collect();
        pairs.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let mut sets = DisjointSets::new(points.len());
        for pair in pairs {
            let roots = pair.map(|vertex| sets.find(vertex as usize) as u32);
            if distance(roots) <= self.reach {
                sets.join(roots[0] as usize, roots[1] as usize);
            }
        }
        let triangles = editor
            .triangles()
            .iter()
            .map(|triangle| triangle.map(|corner| sets.find(corner as usize) as u32))
            .collect();
        Ok(manifold(points, triangles)?.0)
    }
}

fn stretches(mesh: &Mesh) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    for (border, sides) in mesh.border_loops().iter().enumerate() {
        let first = stretches.len();
        let count = sides.len();
        let perimeter = mesh.perimeter(sides);
        let mut start = 0.0;
        for (k, &side) in sides.iter().enumerate() {
            let outwards =
                mesh.vector(side).cross(&mesh.face_normal(side.face())).try_normalize(0.0).unwrap_or_default();
            let (previous, next) = (first + (k + count - 1) % count, first + (k + 1) % count);
            stretches.push(Stretch { side, border, start, perimeter, previous, next, outwards });
            start += mesh.length(side);
        }
    }
    stretches
}
