//! Triangulates each cut triangle so that its segments become edges.

use std::collections::hash_map::Entry;

use nalgebra::{Point2, Point3, Vector3};
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{ConstrainedDelaunayTriangulation, Triangulation};

use super::Shard;
use super::cuts::{Cuts, Segment};

/// A triangle with more segments than this is given up, since they are tried against each other.
const MOST_SEGMENTS: usize = 5000;

/// Coordinates in a triangle's plane, in which its longest side is about 1.
struct Chart {
    origin: Point3<f64>,
    axes: [Vector3<f64>; 2],
}

impl Chart {
    fn new([a, b, c]: [Point3<f64>; 3]) -> Option<Self> {
        let size = (b - a).norm().max((c - a).norm());
        let along = (b - a).try_normalize(0.0)?;
        let across = along.cross(&(c - a)).cross(&along).try_normalize(0.0)?;
        Some(Self { origin: a, axes: [along / size, across / size] })
    }

    fn place(&self, point: &Point3<f64>) -> Point2<f64> {
        self.axes.map(|axis| axis.dot(&(point - self.origin))).into()
    }
}

impl Cuts {
    /// All triangles after cutting, or `None` if rounding has made the cuts contradict each other.
    pub fn shards(&mut self, triangles: &[[u32; 3]]) -> Option<Vec<Shard>> {
        let mut shards = Vec::with_capacity(triangles.len());
        let mut meetings = FxHashMap::default();
        for (&corners, face) in triangles.iter().zip(0..) {
            let Some(segments) = self.segments.get(&face).cloned() else {
                shards.push((corners, face));
                continue;
            };
            let chart = Chart::new(corners.map(|corner| self.points[corner as usize]))?;
            let inner = self.divided(face, &segments, &chart, &mut meetings)?;
            let tiles = tiles(&self.outline(corners), &inner, |vertex| chart.place(&self.points[vertex as usize]))?;
            shards.extend(tiles.into_iter().map(|tile| (tile, face)));
        }
        Some(shards)
    }

    /// The edges round a triangle, in order.
    fn outline(&self, [a, b, c]: [u32; 3]) -> Vec<[u32; 2]> {
        let mut ring = Vec::new();
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let between = self.on_edges.get(&[from.min(to), from.max(to)]).map_or(&[][..], Vec::as_slice);
            ring.push(from);
            if from < to { ring.extend(between) } else { ring.extend(between.iter().rev()) }
        }
        (0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()]]).collect()
    }

    /// A triangle's segments, divided where three triangles meet. `meetings` numbers those points.
    fn divided(
        &mut self,
        face: u32,
        segments: &[Segment],
        chart: &Chart,
        meetings: &mut FxHashMap<[u32; 3], u32>,
    ) -> Option<Vec<[u32; 2]>> {
        if segments.len() > MOST_SEGMENTS {
            return None;
        }
        let flat: Vec<_> =
            segments.iter().map(|segment| segment.ends.map(|end| chart.place(&self.points[end as usize]))).collect();
        let mut edges = Vec::new();
        for (segment, &own) in segments.iter().zip(&flat) {
            let [from, to] = segment.ends;
            let mut stops = vec![(0.0, from), (1.0, to)];
            for (other, &line) in
                segments.iter().zip(&flat).filter(|(other, _)| !other.ends.contains(&from) && !other.ends.contains(&to))
            {
                let Some(share) = crossing(own, line).filter(|_| crossing(line, own).is_some()) else { continue };
                let mut three = [face, segment.other, other.other];
                three.sort_unstable();
                let vertex = *meetings.entry(three).or_insert_with(|| {
                    self.points.push(self.points[from as usize].lerp(&self.points[to as usize], share));
                    self.points.len() as u32 - 1
                });
                stops.push((share, vertex));
            }
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            edges.extend(stops.windows(2).map(|pair| [pair[0].1, pair[1].1]));
        }
        Some(edges)
    }
}

/// The share of a segment at which it passes the line through two points.
fn crossing(segment: [Point2<f64>; 2], [a, b]: [Point2<f64>; 2]) -> Option<f64> {
    let [from, to] = segment.map(|end| (b - a).perp(&(end - a)));
    ((from > 0.0) != (to > 0.0)).then(|| from / (from - to))
}

/// The constrained Delaunay triangles inside an anticlockwise outline.
fn tiles(outline: &[[u32; 2]], inner: &[[u32; 2]], place: impl Fn(u32) -> Point2<f64>) -> Option<Vec<[u32; 3]>> {
    let mut plane = ConstrainedDelaunayTriangulation::<spade::Point2<f64>>::new();
    let mut handles = FxHashMap::default();
    let mut vertices = Vec::new();
    for &vertex in outline.iter().chain(inner).flatten() {
        if let Entry::Vacant(entry) = handles.entry(vertex) {
            let at = place(vertex);
            entry.insert(plane.insert(spade::mitigate_underflow(spade::Point2::new(at.x, at.y))).ok()?);
            vertices.push(vertex);
        }
    }
    if plane.num_vertices() != vertices.len() {
        return None;
    }
    for [from, to] in outline.iter().chain(inner).map(|edge| edge.map(|end| handles[&end])) {
        if plane.try_add_constraint(from, to).len() != 1 {
            return None;
        }
    }

    // Rounding dents the outline, so there are slivers outside it too.
    let walls: FxHashSet<_> = outline.iter().copied().collect();
    let mut pending = vec![plane.get_edge_from_neighbors(handles[&outline[0][0]], handles[&outline[0][1]])?];
    let mut seen = FxHashSet::default();
    let mut tiles = Vec::new();
    while let Some(edge) = pending.pop() {
        let face = edge.face().as_inner()?;
        if seen.insert(face.fix()) {
            tiles.push(face.vertices().map(|corner| vertices[corner.index()]));
            let open = face
                .adjacent_edges()
                .into_iter()
                .filter(|side| !walls.contains(&side.vertices().map(|end| vertices[end.index()])));
            pending.extend(open.map(|side| side.rev()));
        }
    }
    Some(tiles)
}
