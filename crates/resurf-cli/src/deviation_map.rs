//! The measured deviation, carried from the scan's points to the vertices of a mesh, and its colours.

use std::borrow::Cow;

use rayon::prelude::*;
use resurf::pointcloud::KdTree;
use resurf::scan_mesh::{self, FaceIndex, Mesh};
use resurf::spline_brep::Deviation;
use resurf::{Cause, Input, Outcome, Point3};

/// From no deviation to the tolerance, in equal steps. They get lighter, so they also read without colour vision.
pub const RAMP: [[u8; 3]; 5] = [[48, 84, 176], [38, 140, 190], [64, 186, 160], [158, 216, 110], [250, 226, 76]];
pub const OUTSIDE: [u8; 3] = [214, 32, 48];
pub const UNSCANNED: [u8; 3] = [170, 170, 176];

/// A vertex is unscanned if it lies farther from a point than this many times as far as this many of its neighbours.
const REACH: f64 = 2.0;
const NEIGHBOURS: usize = 8;
/// A designed face is scanned where a triangle lies within this share of its longest side: an arc of 45° sags so far.
const SAG: f64 = 0.1;
/// Edges are at most this share of the diagonal, so that flat faces too have vertices to colour.
pub const LONGEST_EDGE: f64 = 1.0 / 120.0;

/// A scan's points, and how far each lies from the model.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub points: &'a [Point3<f64>],
    pub deviation: &'a Deviation,
    pub tolerance: f64,
    /// The triangles of a designed part, whose vertices may lie far apart.
    mesh: Option<&'a Mesh>,
}

/// A scan's points and their deviation, without those that it leaves out.
pub struct Counted<'a> {
    points: Cow<'a, [Point3<f64>]>,
    deviation: Cow<'a, Deviation>,
    tolerance: f64,
    mesh: Option<Mesh>,
}

impl<'a> Counted<'a> {
    pub fn of_outcome(scan: Input<'a>, outcome: &'a Outcome) -> Self {
        let repaired = || scan_mesh::repair(scan.points, scan.triangles, &Default::default()).ok();
        let mesh = outcome.design.as_ref().and_then(|_| repaired()).map(|repaired| repaired.mesh);
        Self { mesh, ..Self::new(scan, &outcome.deviation, &outcome.excluded, outcome.tolerance) }
    }

    pub fn new(scan: Input<'a>, deviation: &'a Deviation, excluded: &[(usize, Cause)], tolerance: f64) -> Self {
        let mut counted =
            Self { points: scan.measured_points(), deviation: Cow::Borrowed(deviation), tolerance, mesh: None };
        if !excluded.is_empty() {
            let is_counted = |place: &usize| excluded.binary_search_by_key(place, |it| it.0).is_err();
            let places = (0..counted.points.len()).filter(is_counted);
            counted.points = places.clone().map(|place| counted.points[place]).collect();
            let rest = counted.deviation.to_mut();
            rest.distances = places.map(|place| deviation.distances[place]).collect();
            rest.worst -= excluded.partition_point(|it| it.0 < deviation.worst);
        }
        counted
    }

    pub fn measured(&self) -> Measured<'_> {
        Measured {
            points: &self.points,
            deviation: &self.deviation,
            tolerance: self.tolerance,
            mesh: self.mesh.as_ref(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct VertexDeviation {
    /// If the vertex is unscanned, its distance from the scan.
    pub distance: f64,
    pub is_scanned: bool,
}

impl Measured<'_> {
    /// Each vertex takes the worst of the points that are nearest to it, so that no peak is lost.
    pub fn at_vertices(&self, vertices: &[Point3<f64>]) -> Vec<VertexDeviation> {
        let (vertex_tree, scan_tree) = rayon::join(|| KdTree::new(vertices), || KdTree::new(self.points));
        let order: Vec<_> = scan_tree.order().collect();
        let nearest: Vec<_> =
            order.par_iter().map(|&k| vertex_tree.nearest(&self.points[k]).map(|it| it.index)).collect();
        let mut worst = vec![None; vertices.len()];
        for (point, vertex) in order.into_iter().zip(nearest).filter_map(|(point, vertex)| Some((point, vertex?))) {
            worst[vertex] = Some(self.deviation.distances[point].max(worst[vertex].unwrap_or(0.0)));
        }
        let triangles = self.mesh.map(|mesh| (mesh, FaceIndex::new(mesh)));
        let is_on_mesh = |vertex: &Point3<f64>| {
            triangles.as_ref().is_some_and(|(mesh, index)| {
                let foot = index.closest(vertex);
                foot.face.half_edges().into_iter().any(|side| foot.distance <= SAG * mesh.length(side))
            })
        };
        let between_points = |found: &mut Vec<_>, vertex: &Point3<f64>| {
            let point = scan_tree.nearest(vertex)?;
            scan_tree.k_nearest(&self.points[point.index], NEIGHBOURS, found);
            let reach_squared = (REACH * REACH * found.last()?.distance_squared).max(self.tolerance.powi(2));
            let is_scanned = point.distance_squared <= reach_squared || is_on_mesh(vertex);
            let distance =
                if is_scanned { self.deviation.distances[point.index] } else { point.distance_squared.sqrt() };
            Some(VertexDeviation { distance, is_scanned })
        };
        let of_vertex = |found: &mut Vec<_>, (vertex, worst): (&Point3<f64>, Option<f64>)| {
            let own = worst.map(|distance| VertexDeviation { distance, is_scanned: true });
            own.or_else(|| between_points(found, vertex))
                .unwrap_or(VertexDeviation { distance: 0.0, is_scanned: false })
        };
        vertices.par_iter().zip(worst).map_init(Vec::new, of_vertex).collect()
    }

    pub fn colour(&self, at: VertexDeviation) -> [u8; 3] {
        if !at.is_scanned {
            return UNSCANNED;
        } else if at.distance > self.tolerance {
            return OUTSIDE;
        }
        let position = at.distance / self.tolerance * (RAMP.len() - 1) as f64;
        let step = (position as usize).min(RAMP.len() - 2);
        let share = position - step as f64;
        [0, 1, 2]
            .map(|k| (f64::from(RAMP[step][k]) * (1.0 - share) + f64::from(RAMP[step + 1][k]) * share).round() as u8)
    }
}
