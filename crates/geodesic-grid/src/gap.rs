//! Carries a geodesic across a hole or a bay, which Acosta et al. (2014) leave open.
//!
//! The border is unrolled into the plane from its edge lengths and corner angles, and the geodesic continues there as
//! a straight line. On a developable surface this is exact, however the missing part would have been bent.

use std::f64::consts::PI;

use bspline_core::Point2;
use scan_mesh::{HalfEdgeId, Mesh};

use crate::trace::Ray;
use crate::unfold::heading;

/// The slack for rounding in a ray's meeting with an edge, as a sine or as a share of the edge's length.
const ROUNDING: f64 = 1e-9;

pub(crate) struct Borders {
    loops: Vec<Vec<BorderEdge>>,
    /// Each border half-edge, in order, with its loop and its place in that.
    places: Vec<(HalfEdgeId, usize, usize)>,
}

struct BorderEdge {
    side: HalfEdgeId,
    length: f64,
    /// The turn to the left at its tail.
    turn: f64,
}

impl Borders {
    pub fn new(mesh: &Mesh) -> Self {
        let edge = |side: HalfEdgeId| {
            let inner: f64 = mesh.outgoing(mesh.tail(side)).map(|out| mesh.corner_angle(out)).sum();
            BorderEdge { side, length: mesh.length(side), turn: PI - inner }
        };
        let loops: Vec<Vec<_>> =
            mesh.border_loops().into_iter().map(|sides| sides.into_iter().map(edge).collect()).collect();
        let mut places: Vec<_> = (0..loops.len())
            .flat_map(|l| loops[l].iter().enumerate().map(move |(k, edge)| (edge.side, l, k)))
            .collect();
        places.sort_by_key(|place| place.0.index());
        Self { loops, places }
    }

    /// The half-edges of the longest border.
    pub fn outer(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.loops.iter().take(1).flatten().map(|edge| edge.side)
    }

    /// Where a ray outside the mesh, in the plane of a border half-edge, first comes back in, and after what distance.
    pub fn cross(&self, ray: Ray) -> Option<(Ray, f64)> {
        let (_, which, place) =
            self.places[self.places.binary_search_by_key(&ray.side.index(), |place| place.0.index()).ok()?];
        let edges = &self.loops[which];
        let direction = heading(ray.angle);
        let mut nearest: Option<(Ray, f64)> = None;
        let mut meet = |edge: &BorderEdge, tail: Point2<f64>, angle: f64| {
            let along = heading(angle);
            let offset = tail - ray.at;
            let inwards = along.perp(&direction);
            let distance = along.perp(&offset) / inwards;
            let x = direction.perp(&offset) / inwards;
            let is_hit = inwards > ROUNDING
                && (-ROUNDING..=1.0 + ROUNDING).contains(&(x / edge.length))
                && distance > ROUNDING * edge.length;
            if is_hit && nearest.is_none_or(|(_, best)| distance < best) {
                nearest = Some((
                    Ray { side: edge.side, at: Point2::new(x.clamp(0.0, edge.length), 0.0), angle: ray.angle - angle },
                    distance,
                ));
            }
        };
        // On a curved surface the unrolled loop does not close, so go only half way round in each direction.
        let mut tail = Point2::origin();
        let mut angle = 0.0;
        for k in place..=place + edges.len() / 2 {
            meet(&edges[k % edges.len()], tail, angle);
            tail += heading(angle) * edges[k % edges.len()].length;
            angle += edges[(k + 1) % edges.len()].turn;
        }
        tail = Point2::origin();
        angle = 0.0;
        for k in (place + edges.len() / 2..place + edges.len()).rev() {
            angle -= edges[(k + 1) % edges.len()].turn;
            tail -= heading(angle) * edges[k % edges.len()].length;
            meet(&edges[k % edges.len()], tail, angle);
        }
        nearest
    }
}
