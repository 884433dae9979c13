//! Distance along the surface, by fast marching.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::Vector3;

use crate::{Mesh, VertexId};

/// A vertex that the front has passed is taken up again for a gain above this share of an edge.
const LEAST_GAIN: f64 = 1e-5;
/// The most times that one march takes up a vertex.
const MOST_VISITS: u8 = 200;
/// A vertex that is still queued costs little to improve, and takes this share of the usual least gain.
const QUEUED_GAIN: f64 = 1e-4;

/// The distance of each vertex from the nearest of some source vertices, along the surface.
///
/// This is fast marching (Kimmel and Sethian, 1998) with circular wave fronts (Novotni and Klein, 2002), which are
/// exact on a convex piece of a plane, cylinder or cone. An obtuse corner can be passed before both its neighbours
/// are known; it is then taken up again, so that the shape of the triangles costs time but no accuracy. On a curved
/// surface the error is of first order in the edge length, and can have either sign.
#[derive(Debug, Clone)]
pub struct Geodesics<'a> {
    mesh: &'a Mesh,
    distances: Vec<f64>,
    sources: Vec<u32>,
    visits: Vec<u8>,
    is_queued: Vec<bool>,
    /// The vertices whose distance the last march lowered, and those that any has.
    changed: Vec<VertexId>,
    reached: Vec<VertexId>,
    /// Non-negative distances sort as their bits do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Mesh {
    /// The [distance](Geodesics) of each vertex from the nearest source; infinite in a piece that has none.
    ///
    /// ```
    /// use scan_mesh::{Mesh, Point3, VertexId};
    ///
    /// let points = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 4.0, 0.0]].map(Point3::from);
    /// let mesh = Mesh::new(points.into(), vec![[0, 1, 2]])?;
    /// assert_eq!(mesh.geodesic_distances(&[VertexId(1)]), [3.0, 0.0, 5.0]);
    /// # Ok::<(), scan_mesh::Error>(())
    /// ```
    pub fn geodesic_distances(&self, sources: &[VertexId]) -> Vec<f64> {
        let mut geodesics = Geodesics::new(self);
        geodesics.add_sources(sources, f64::INFINITY);
        geodesics.distances
    }
}

impl<'a> Geodesics<'a> {
    /// No sources yet: every distance is infinite.
    pub fn new(mesh: &'a Mesh) -> Self {
        let count = mesh.points.len();
        Self {
            mesh,
            distances: vec![f64::INFINITY; count],
            sources: vec![u32::MAX; count],
            visits: vec![0; count],
            is_queued: vec![false; count],
            changed: Vec::new(),
            reached: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// Marches from more sources as far as `reach`, and returns the vertices that they are now nearest to.
    ///
    /// The time depends on those vertices alone, which suits farthest-point sampling. Just beyond `reach` lies a ring
    /// of vertices with provisional distances. Sources that do not exist are passed over.
    pub fn add_sources(&mut self, sources: &[VertexId], reach: f64) -> &[VertexId] {
        for vertex in self.changed.drain(..) {
            self.visits[vertex.index()] = 0;
            self.is_queued[vertex.index()] = false;
        }
        let count = self.distances.len();
        for &source in sources.iter().filter(|source| source.index() < count) {
            self.offer(source, 0.0, source.0, 0.0);
        }
        while let Some(Reverse((bits, vertex))) = self.queue.pop().filter(|next| f64::from_bits(next.0.0) <= reach) {
            if bits == self.distances[vertex as usize].to_bits() {
                self.is_queued[vertex as usize] = false;
                self.visits[vertex as usize] = self.visits[vertex as usize].saturating_add(1);
                self.spread(VertexId(vertex));
            }
        }
        self.queue.clear();
        &self.changed
    }

    /// The distance of each vertex.
    #[inline]
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// The source that a vertex is nearest to, if one has reached it.
    #[inline]
    pub fn nearest_source(&self, vertex: VertexId) -> Option<VertexId> {
        Some(VertexId(*self.sources.get(vertex.index())?)).filter(|source| source.0 != u32::MAX)
    }

    /// Forgets all sources, in time that depends only on the vertices reached.
    pub fn clear(&mut self) {
        for vertex in self.reached.drain(..) {
            self.distances[vertex.index()] = f64::INFINITY;
            self.sources[vertex.index()] = u32::MAX;
        }
    }

    fn spread(&mut self, vertex: VertexId) {
        let mesh = self.mesh;
        let origin = mesh.point(vertex);
        let own = self.distances[vertex.index()];
        let source = self.sources[vertex.index()];
        for side in mesh.outgoing(vertex) {
            let ends = [mesh.head(side), mesh.apex(side)];
            let offsets = ends.map(|end| mesh.point(end) - origin);
            let lengths = offsets.map(|offset| offset.norm());
            for (target, other) in [(0, 1), (1, 0)] {
                let present = self.distances[ends[target].index()];
                let known = self.distances[ends[other].index()];
                if present <= own.min(known) - lengths[target] {
                    continue;
                }
                // Fronts from different sources do not make one circle.
                let across = (self.sources[ends[other].index()] == source)
                    .then(|| across_triangle([own, known], offsets[other], lengths[other], offsets[target]))
                    .flatten();
                self.offer(ends[target], across.unwrap_or(own + lengths[target]), source, LEAST_GAIN * lengths[target]);
            }
        }
    }

    #[inline]
    fn offer(&mut self, vertex: VertexId, distance: f64, source: u32, least_gain: f64) {
        let index = vertex.index();
        let margin = if self.is_queued[index] { QUEUED_GAIN * least_gain } else { least_gain };
        if distance < self.distances[index] - margin && self.visits[index] < MOST_VISITS {
            if self.sources[index] == u32::MAX {
                self.reached.push(vertex);
            }
            if self.visits[index] == 0 && !self.is_queued[index] {
                self.changed.push(vertex);
            }
            self.distances[index] = distance;
            self.sources[index] = source;
            self.is_queued[index] = true;
            self.queue.push(Reverse((distance.to_bits(), vertex.0)));
        }
    }
}

/// The distance at `target` from the point that lies at `distances` from the origin and from `base`, on the far side
/// of that edge in the triangle's plane. `None` unless the straight path crosses the edge.
#[inline]
fn across_triangle(distances: [f64; 2], base: Vector3<f64>, length: f64, target: Vector3<f64>) -> Option<f64> {
    let [near, far] = distances;
    let inverse = length.recip();
    let x = target.dot(&base) * inverse;
    let y = target.cross(&base).norm() * inverse;
    let source_x = ((near - far) * (near + far) * inverse + length) / 2.0;
    // NaN, where the two distances differ by more than the edge, fails the test below.
    let depth = ((near - source_x) * (near + source_x)).sqrt();
    let crossing = source_x * y + x * depth;
    let rise = y + depth;
    (crossing > 0.0 && crossing < length * rise).then(|| ((x - source_x).powi(2) + rise * rise).sqrt())
}
