//! A closed triangle mesh that can be changed in place. Side `3 * t + k` leaves corner `k` of triangle `t`.

use nalgebra::Vector3;
use scan_mesh::Mesh;

/// A point of the surface, and the unit normal there.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: Vector3<f64>,
    pub normal: Vector3<f64>,
}

const GONE: u32 = u32::MAX;

pub(super) struct Editor {
    pub vertices: Vec<Vertex>,
    /// The vertex that each side leaves.
    tails: Vec<u32>,
    twins: Vec<u32>,
    /// One side that leaves each vertex.
    leaving: Vec<u32>,
}

#[inline]
pub(super) fn next(side: usize) -> usize {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

#[inline]
pub(super) fn previous(side: usize) -> usize {
    next(next(side))
}

impl Editor {
    /// The mesh must be closed.
    pub fn new(mesh: &Mesh, vertices: Vec<Vertex>) -> Self {
        Self {
            vertices,
            tails: mesh.triangles().as_flattened().to_vec(),
            twins: mesh.half_edges().map(|side| mesh.twin(side).map_or(GONE, |twin| twin.0)).collect(),
            leaving: mesh.vertices().map(|vertex| mesh.outgoing(vertex).next().map_or(GONE, |side| side.0)).collect(),
        }
    }

    /// Drops what has been collapsed, and numbers the rest in the same order.
    pub fn compact(&mut self) {
        let numbers = |entries: &[u32]| -> Vec<u32> {
            let count = |kept: &mut u32, &entry| Some(std::mem::replace(kept, *kept + u32::from(entry != GONE)));
            entries.iter().scan(0, count).collect()
        };
        let (vertices, sides) = (numbers(&self.leaving), numbers(&self.tails));
        let mut leaving = self.leaving.iter();
        self.vertices.retain(|_| leaving.next() != Some(&GONE));
        for (entries, numbers) in [(&mut self.tails, &vertices), (&mut self.twins, &sides), (&mut self.leaving, &sides)]
        {
            entries.retain(|&entry| entry != GONE);
            entries.iter_mut().for_each(|entry| *entry = numbers[*entry as usize]);
        }
    }

    /// The triangles of a compact mesh.
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        self.tails.as_chunks().0.to_vec()
    }

    pub fn side_count(&self) -> usize {
        self.tails.len()
    }

    /// Whether a side exists and is the lower-numbered of its edge.
    #[inline]
    pub fn is_edge(&self, side: usize) -> bool {
        self.tails[side] != GONE && side < self.twin(side)
    }

    #[inline]
    pub fn tail(&self, side: usize) -> usize {
        self.tails[side] as usize
    }

    #[inline]
    pub fn head(&self, side: usize) -> usize {
        self.tail(next(side))
    }

    #[inline]
    pub fn twin(&self, side: usize) -> usize {
        self.twins[side] as usize
    }

    /// The tail and head of a side, and the third corners to its left and right.
    #[inline]
    pub fn diamond(&self, side: usize) -> [usize; 4] {
        [side, next(side), previous(side), previous(self.twin(side))].map(|side| self.tail(side))
    }

    /// The sides that leave a vertex, anticlockwise; none if it has been collapsed.
    #[inline]
    pub fn fan(&self, vertex: usize) -> impl Iterator<Item = usize> + Clone {
        let first = Some(self.leaving[vertex]).filter(|&side| side != GONE).map(|side| side as usize);
        std::iter::successors(first, move |&side| Some(self.twin(previous(side))).filter(|&side| Some(side) != first))
    }

    fn are_joined(&self, a: usize, b: usize) -> bool {
        self.fan(a).any(|side| self.head(side) == b)
    }

    /// Moves a side's tail onto its head, unless that would change the topology.
    pub fn collapse(&mut self, side: usize) -> bool {
        let ([a, b, c, d], twin) = (self.diamond(side), self.twin(side));
        let is_shared = |other: usize| ![b, c, d].contains(&other) && self.are_joined(b, other);
        let has_three_sides = |vertex: usize| self.fan(vertex).nth(3).is_none();
        if self.fan(a).any(|side| is_shared(self.head(side))) || has_three_sides(c) || has_three_sides(d) {
            return false;
        }
        let mut turning = side;
        while self.tail(turning) == a {
            self.tails[turning] = b as u32;
            turning = self.twin(previous(turning));
        }
        for dying in [side, twin] {
            let (inward, outward) = (self.twin(next(dying)), self.twin(previous(dying)));
            self.join(inward, outward);
            for side in [dying, next(dying), previous(dying)] {
                (self.tails[side], self.twins[side]) = (GONE, GONE);
            }
        }
        self.leaving[a] = GONE;
        true
    }

    /// Replaces an edge by the other diagonal of its triangles, unless that is an edge already.
    pub fn flip(&mut self, side: usize) -> bool {
        let ([a, b, c, d], twin) = (self.diamond(side), self.twin(side));
        if self.are_joined(c, d) {
            return false;
        }
        let [bc, ca, ad, db] = [next(side), previous(side), next(twin), previous(twin)].map(|side| self.twin(side));
        self.set_triangle(side, [d, c, a]);
        self.set_triangle(twin, [c, d, b]);
        for (inner, outer) in [(next(side), ca), (previous(side), ad), (next(twin), db), (previous(twin), bc)] {
            self.join(inner, outer);
        }
        true
    }

    /// Puts a new vertex in an edge.
    pub fn split(&mut self, side: usize, vertex: Vertex) {
        let (middle, halves) = (self.vertices.len(), [side, self.twin(side)]);
        self.vertices.push(vertex);
        self.leaving.push(GONE);
        let added = halves.map(|half| {
            let (new, outer) = (self.tails.len(), self.twin(next(half)));
            self.tails.extend([middle as u32, self.tails[next(half)], self.tails[previous(half)]]);
            self.twins.extend([GONE; 3]);
            self.tails[next(half)] = middle as u32;
            self.join(new + 1, outer);
            self.join(new + 2, next(half));
            new
        });
        self.join(halves[0], added[1]);
        self.join(halves[1], added[0]);
    }

    fn set_triangle(&mut self, side: usize, corners: [usize; 3]) {
        for (side, corner) in [side, next(side), previous(side)].into_iter().zip(corners) {
            self.tails[side] = corner as u32;
        }
    }

    /// Makes two sides twins.
    fn join(&mut self, a: usize, b: usize) {
        for (side, twin) in [(a, b), (b, a)] {
            self.twins[side] = twin as u32;
            self.leaving[self.tails[side] as usize] = side as u32;
        }
    }
}
