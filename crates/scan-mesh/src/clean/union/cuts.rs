//! The segments along which triangles in general position cross.

use std::collections::BTreeMap;

use bspline_core::Bounds;
use bspline_core::crossing_triangles;
use nalgebra::Point3;
use rayon::prelude::*;
use robust::{Coord3D, orient3d};
use rustc_hash::FxHashMap;

use crate::boxes::Boxes;
use crate::clean::distinct;
use crate::tasks::HEAVY;

/// Where an edge, named by its rising ends, passes through a triangle.
type Piercing = ([u32; 2], u32);

/// What one triangle has in common with another.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub ends: [u32; 2],
    pub other: u32,
}

pub(super) struct Cuts {
    /// The mesh's vertices, and then the new ones.
    pub points: Vec<Point3<f64>>,
    /// For each edge that is cut, its new vertices from its lower end on.
    pub on_edges: FxHashMap<[u32; 2], Vec<u32>>,
    /// For each triangle that is cut.
    pub segments: BTreeMap<u32, Vec<Segment>>,
}

impl Cuts {
    /// `None` if the triangles are not in general position.
    pub fn find(points: Vec<Point3<f64>>, triangles: &[[u32; 3]]) -> Option<Self> {
        // The quick test is not exact, so it only says where to look.
        let of_face = |face: usize| Bounds::of(triangles[face].map(|corner| points[corner as usize]));
        let suspects = distinct(crossing_triangles(&points, triangles).into_iter().flatten());
        let near =
            Boxes::new(suspects.iter().map(|&face| of_face(face as usize)).collect()).select(triangles.len(), of_face);
        let boxes = Boxes::new(near.iter().map(|&face| of_face(face)).collect());
        let with_later = |own: usize| {
            let others = boxes.overlapping(boxes.get(own)).into_iter().filter(move |&other| other > own);
            let near = &near;
            let pairs = others.map(move |other| [near[own] as u32, near[other] as u32]);
            pairs.map(|pair| (pair, piercings(&points, triangles, pair))).filter(|(_, found)| !found.is_empty())
        };
        let crossings: Vec<_> = (0..near.len()).into_par_iter().with_min_len(HEAVY).flat_map_iter(with_later).collect();

        let mut cuts = Self { points, on_edges: FxHashMap::default(), segments: BTreeMap::new() };
        let mut numbers: FxHashMap<Piercing, u32> = FxHashMap::default();
        for ([first, second], found) in crossings {
            let mut number = |(piercing, share): (Piercing, f64)| {
                *numbers.entry(piercing).or_insert_with(|| cuts.add(piercing.0, share))
            };
            let shared =
                triangles[first as usize].into_iter().filter(|corner| triangles[second as usize].contains(corner));
            let ends: [u32; 2] =
                found.into_iter().map(&mut number).chain(shared).collect::<Vec<_>>().try_into().ok()?;
            cuts.segments.entry(first).or_default().push(Segment { ends, other: second });
            cuts.segments.entry(second).or_default().push(Segment { ends, other: first });
        }
        for (edge, vertices) in &mut cuts.on_edges {
            let distance =
                |vertex: &u32| (cuts.points[*vertex as usize] - cuts.points[edge[0] as usize]).norm_squared();
            vertices.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        }
        Some(cuts)
    }

    /// The triangles that are cut.
    pub fn faces(&self) -> impl Iterator<Item = u32> {
        self.segments.keys().copied()
    }

    fn add(&mut self, edge: [u32; 2], share: f64) -> u32 {
        let vertex = self.points.len() as u32;
        self.points.push(self.points[edge[0] as usize].lerp(&self.points[edge[1] as usize], share));
        self.on_edges.entry(edge).or_default().push(vertex);
        vertex
    }
}

/// The sides of either triangle that pass through the other, each with the share of its length at which it does.
fn piercings(points: &[Point3<f64>], triangles: &[[u32; 3]], [first, second]: [u32; 2]) -> Vec<(Piercing, f64)> {
    let at = |vertex: u32| {
        let point = points[vertex as usize];
        Coord3D { x: point.x, y: point.y, z: point.z }
    };
    let mut found = Vec::new();
    for (own, other) in [(first, second), (second, first)] {
        let (corners, target) = (triangles[own as usize], triangles[other as usize]);
        let [a, b, c] = target.map(at);
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            let edge = [corners[from].min(corners[to]), corners[from].max(corners[to])];
            if edge.iter().any(|end| target.contains(end)) {
                continue;
            }
            let [p, q] = edge.map(at);
            let heights = [orient3d(a, b, c, p), orient3d(a, b, c, q)];
            let turn = |from, to| orient3d(p, q, from, to) > 0.0;
            if (heights[0] > 0.0) != (heights[1] > 0.0) && turn(a, b) == turn(b, c) && turn(b, c) == turn(c, a) {
                found.push(((edge, other), heights[0] / (heights[0] - heights[1])));
            }
        }
    }
    found
}
