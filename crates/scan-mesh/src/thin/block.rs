//! Thins a few thousand triangles, in rounds that each merge vertices which are no neighbours into others.
//!
//! The triangles need not be a manifold, so they are listed by vertex anew in each round, and not linked.

use nalgebra::{Point3, Vector3};
use rustc_hash::FxHashMap;

/// A vertex with more triangles stays.
const MOST_VALENCE: usize = 14;
/// Rounds end when one removes less than this share of the triangles.
const LEAST_GAIN: f64 = 0.02;
/// A new triangle keeps this cosine with the normal of the vertex that goes.
const LEAST_COSINE: f64 = 0.4;
/// It is no thinner than this beside an equilateral one, unless an old one was.
const LEAST_QUALITY: f64 = 0.4;
/// Takes the place of a triangle that has gone, until the round ends.
const GONE: [u32; 3] = [u32::MAX; 3];

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// Of a vertex over the triangles that replace it.
    pub height: f64,
    /// Of a new edge.
    pub length: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Open,
    /// It could not go, and nothing has changed around it since.
    Settled,
    /// A neighbour has gone in this round.
    Touched,
    /// It has gained triangles in this round, which its list lacks.
    Grown,
}

/// Vertices have numbers of the block's own.
pub(super) struct Block {
    points: Vec<Point3<f64>>,
    input_vertices: Vec<u32>,
    /// Whether a vertex has triangles outside the block.
    is_shared: Vec<bool>,
    states: Vec<State>,
    triangles: Vec<[u32; 3]>,
    /// The triangles at each vertex, and where each list starts.
    lists: Vec<u32>,
    starts: Vec<u32>,
    limits: Limits,
}

impl Block {
    pub fn new(points: &[Point3<f64>], mut triangles: Vec<[u32; 3]>, is_shared: &[bool], limits: Limits) -> Self {
        let mut numbers = FxHashMap::with_capacity_and_hasher(triangles.len(), Default::default());
        let mut input_vertices = Vec::new();
        for corner in triangles.as_flattened_mut() {
            *corner = *numbers.entry(*corner).or_insert_with(|| {
                input_vertices.push(*corner);
                input_vertices.len() as u32 - 1
            });
        }
        Self {
            points: input_vertices.iter().map(|&vertex| points[vertex as usize]).collect(),
            is_shared: input_vertices.iter().map(|&vertex| is_shared[vertex as usize]).collect(),
            states: vec![State::Open; input_vertices.len()],
            input_vertices,
            triangles,
            lists: Vec::new(),
            starts: Vec::new(),
            limits,
        }
    }

    /// The triangles that are left, in the input's numbers.
    pub fn thinned(mut self) -> Vec<[u32; 3]> {
        loop {
            let before = self.triangles.len();
            self.round();
            if self.triangles.len() as f64 >= (1.0 - LEAST_GAIN) * before as f64 {
                break;
            }
        }
        self.triangles.iter().map(|corners| corners.map(|corner| self.input_vertices[corner as usize])).collect()
    }

    fn round(&mut self) {
        self.list_triangles();
        let mut ring = Vec::new();
        for vertex in 0..self.points.len() as u32 {
            if self.states[vertex as usize] == State::Open && !self.is_shared[vertex as usize] {
                self.states[vertex as usize] = State::Settled;
                if let Some(into) = self.fill_ring(vertex, &mut ring).and_then(|()| self.target(vertex, &ring)) {
                    self.merge(vertex, into, &ring);
                }
            }
        }
        self.triangles.retain(|&triangle| triangle != GONE);
        self.states.iter_mut().filter(|state| **state != State::Settled).for_each(|state| *state = State::Open);
    }

    fn list_triangles(&mut self) {
        let corners = self.triangles.as_flattened();
        self.starts.clear();
        self.starts.resize(self.points.len() + 1, 0);
        corners.iter().for_each(|&corner| self.starts[corner as usize] += 1);
        (1..self.starts.len()).for_each(|vertex| self.starts[vertex] += self.starts[vertex - 1]);
        self.lists.resize(corners.len(), 0);
        for (place, &corner) in corners.iter().enumerate() {
            self.starts[corner as usize] -= 1;
            self.lists[self.starts[corner as usize] as usize] = (place / 3) as u32;
        }
    }

    fn list(&self, vertex: u32) -> &[u32] {
        &self.lists[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    /// Lists a vertex's neighbours anticlockwise, if its triangles are one closed fan.
    fn fill_ring(&self, vertex: u32, ring: &mut Vec<u32>) -> Option<()> {
        let faces = Some(self.list(vertex)).filter(|faces| (3..=MOST_VALENCE).contains(&faces.len()))?;
        let mut rims = [[0; 2]; MOST_VALENCE];
        for (rim, &face) in rims.iter_mut().zip(faces) {
            let [a, b, c] = self.triangles[face as usize];
            *rim = [[b, c], [c, a], [a, b]][usize::from(b == vertex) + 2 * usize::from(c == vertex)];
        }
        let rims = &rims[..faces.len()];
        let [first, mut next] = rims[0];
        ring.clear();
        ring.push(first);
        while next != first && ring.len() < rims.len() {
            ring.push(next);
            next = rims.iter().find(|rim| rim[0] == next)?[1];
        }
        (next == first && ring.len() == rims.len()).then_some(())
    }

    /// The nearest neighbour that a vertex can be merged into.
    fn target(&self, vertex: u32, ring: &[u32]) -> Option<u32> {
        let centre = self.points[vertex as usize];
        let mut spokes = [Vector3::zeros(); MOST_VALENCE];
        spokes.iter_mut().zip(ring).for_each(|(spoke, &other)| *spoke = self.points[other as usize] - centre);
        let spokes = &spokes[..ring.len()];
        let mut normal = Vector3::zeros();
        let mut least_quality = LEAST_QUALITY * LEAST_QUALITY;
        for (a, b) in spokes.iter().zip(spokes[1..].iter().chain(spokes)) {
            let own = a.cross(b);
            normal += own;
            least_quality = least_quality.min(squared_quality(a, b, &own));
        }
        let normal = normal.try_normalize(0.0)?;
        let keeps_shape = |into: usize| {
            let mut others = spokes[into + 1..].iter().chain(&spokes[..into]).map(|spoke| spoke - spokes[into]);
            let last = others.next().and_then(|first| {
                others.try_fold(first, |a, b| {
                    let own = a.cross(&b);
                    let facing = own.dot(&normal);
                    let is_good = facing * facing.abs() > LEAST_COSINE * LEAST_COSINE * own.norm_squared()
                        && own.dot(&spokes[into]).powi(2) <= self.limits.height.powi(2) * own.norm_squared()
                        && b.norm_squared() <= self.limits.length.powi(2)
                        && squared_quality(&a, &b, &own) >= least_quality;
                    is_good.then_some(b)
                })
            });
            last.is_some()
        };
        let mut order = [(0.0, 0); MOST_VALENCE];
        let order = &mut order[..ring.len()];
        order.iter_mut().enumerate().for_each(|(k, entry)| *entry = (spokes[k].norm_squared(), k));
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let into = order.iter().map(|entry| entry.1).find(|&k| keeps_shape(k) && self.keeps_topology(ring, k))?;
        Some(ring[into])
    }

    /// Whether merging a ring's centre into its member `k` makes no edge or triangle that there may be already.
    fn keeps_topology(&self, ring: &[u32], k: usize) -> bool {
        let into = ring[k];
        let corners = self.list(into).iter().map(|&face| self.triangles[face as usize]).filter(|&own| own != GONE);
        let may_be_joined = |other: &u32| {
            (self.is_shared[into as usize] && self.is_shared[*other as usize])
                || corners.clone().any(|own| own.contains(other))
        };
        let mut far = ring.iter().cycle().skip(k + 2).take(ring.len() - 3);
        self.states[into as usize] != State::Grown
            && !far.any(may_be_joined)
            && !corners.clone().any(|own| ring.iter().all(|other| own.contains(other)))
    }

    fn merge(&mut self, vertex: u32, into: u32, ring: &[u32]) {
        for place in self.starts[vertex as usize]..self.starts[vertex as usize + 1] {
            let triangle = &mut self.triangles[self.lists[place as usize] as usize];
            let moved = triangle.map(|corner| if corner == vertex { into } else { corner });
            *triangle = if triangle.contains(&into) { GONE } else { moved };
        }
        for &other in ring {
            let state = &mut self.states[other as usize];
            *state = if other == into || *state == State::Grown { State::Grown } else { State::Touched };
        }
    }
}

/// Of the triangle with the sides `a` and `b` and their cross product: 1 if it is equilateral, and 0 without area.
fn squared_quality(a: &Vector3<f64>, b: &Vector3<f64>, normal: &Vector3<f64>) -> f64 {
    12.0 * normal.norm_squared() / (a.norm_squared() + b.norm_squared() + (b - a).norm_squared()).powi(2)
}
