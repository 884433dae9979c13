//! Marching cubes on the grid of half cells.
//!
//! A cube's polygons are traced from the segments on its faces. Both cubes at a face draw the same segments, so the
//! result is a closed oriented manifold.

use bspline_core::support::DisjointSets;
use nalgebra::Vector3;
use rayon::prelude::*;

use crate::Error;
use crate::basis::{Block, Stencil, with_order};
use crate::field::{Field, SETTLED};
use crate::lattice::{Key, digits};
use crate::signs::{STRIDES, Signs, node_values};

/// Enough for bisection alone to settle.
const MOST_ROOT_STEPS: usize = 40;
/// Cells in one parallel task.
const CHUNK: usize = 2048;
/// The corners of each face of a cube, anticlockwise from outside. Bit `k` of a corner is its coordinate `k`.
const FACES: [[usize; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// The zero set as triangles, in cells.
#[derive(Default)]
pub(crate) struct Contour {
    pub points: Vec<Vector3<f64>>,
    pub triangles: Vec<[u32; 3]>,
    /// The inner and outer node of the grid edge that each point lies on. Points at the centres of polygons come
    /// last, and have none.
    pub edges: Vec<[Key; 2]>,
}

/// The crossed grid edges that start in a cell, as bit `3 * corner + axis`, and the number of the first one's point.
#[derive(Clone, Copy)]
struct Owned {
    edges: u32,
    first: u32,
}

/// The node of a cell at a corner of its first cube.
fn node_of(corner: usize) -> usize {
    (corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2)
}

impl Contour {
    pub fn of(field: &Field) -> Result<Self, Error> {
        let signs = field.signs();
        let crossed: Vec<_> = (0..signs.len()).filter(|&cell| signs[cell].is_crossed()).collect();
        let mut owned = vec![Owned { edges: 0, first: 0 }; signs.len()];
        let mut count = 0;
        for &cell in &crossed {
            owned[cell] = Owned { edges: crossed_edges(signs[cell]), first: count };
            count += owned[cell].edges.count_ones();
        }
        let march = |cells: &[usize]| {
            let mut part = Part::default();
            for &cell in cells {
                with_order!(field.domain.order, N => part.add_cell::<N>(field, cell, &owned))?;
            }
            Some(part)
        };
        let parts: Vec<Part> = crossed.par_chunks(CHUNK).map(march).collect::<Option<_>>().ok_or(Error::Open)?;
        let mut contour = Self::default();
        for part in &parts {
            contour.points.extend(&part.contour.points);
            contour.edges.extend(&part.contour.edges);
            contour.triangles.extend(&part.contour.triangles);
        }
        parts.iter().flat_map(|part| &part.rings).for_each(|ring| contour.add_fan(ring));
        Ok(contour)
    }

    /// The piece that each point belongs to, and the number of pieces.
    pub fn pieces(&self) -> (Vec<usize>, usize) {
        let mut pieces = DisjointSets::new(self.points.len());
        for &[a, b, c] in &self.triangles {
            pieces.join(a as usize, b as usize);
            pieces.join(a as usize, c as usize);
        }
        pieces.into_labels()
    }

    fn add_fan(&mut self, ring: &[u32]) {
        let centre = self.points.len() as u32;
        self.points
            .push(ring.iter().map(|&point| self.points[point as usize]).sum::<Vector3<f64>>() / ring.len() as f64);
        self.triangles.extend((0..ring.len()).map(|k| [centre, ring[k], ring[(k + 1) % ring.len()]]));
    }
}

fn crossed_edges(signs: Signs) -> u32 {
    let is_crossed = |node: usize, axis: usize| signs.is_inside(node) != signs.is_inside(node + STRIDES[axis]);
    (0..24).fold(0, |edges, edge| edges | u32::from(is_crossed(node_of(edge / 3), edge % 3)) << edge)
}

/// The share of one task.
#[derive(Default)]
struct Part {
    contour: Contour,
    /// Polygons that cross one face twice. A diagonal of theirs could be the next cube's too, so they need a centre.
    rings: Vec<Vec<u32>>,
}

impl Part {
    /// `None` if the zero set leaves the domain.
    fn add_cell<const N: usize>(&mut self, field: &Field, cell: usize, owned: &[Owned]) -> Option<()> {
        let key = field.domain.cells[cell];
        let block = field.block::<N>(cell);
        let values = node_values(&block);
        for edge in (0..24).filter(|edge| owned[cell].edges >> edge & 1 == 1) {
            let corner = digits(edge / 3, 2);
            let axis = edge % 3;
            let node = node_of(edge / 3);
            let ends = [values[node], values[node + STRIDES[axis]]];
            self.contour.points.push(key.corner() + root(&block, corner.map(|x| x as f64 / 2.0).into(), axis, ends));
            let low = Key::new(key.coordinates().map(|x| 2 * x)).offset(corner);
            self.contour.edges.push(if ends[0] < 0.0 { [low, low.step(axis, 1)] } else { [low.step(axis, 1), low] });
        }
        let around: [_; 8] = std::array::from_fn(|k| field.domain.find(key.offset(digits(k, 2))).map(|k| owned[k]));
        for cube in 0..8 {
            // Adding a corner to the cube's position carries into the next cell where both have a bit.
            let point = |edge: usize| {
                let owner = around[cube & (edge / 3)]?;
                let bit = 3 * (cube ^ (edge / 3)) + edge % 3;
                Some(owner.first + (owner.edges & ((1 << bit) - 1)).count_ones())
            };
            self.add_cube(&std::array::from_fn(|corner| values[node_of(cube) + node_of(corner)]), point)?;
        }
        Some(())
    }

    fn add_cube(&mut self, values: &[f64; 8], point: impl Fn(usize) -> Option<u32>) -> Option<()> {
        if values.iter().all(|&value| (value < 0.0) == (values[0] < 0.0)) {
            return Some(());
        }
        let (mut waiting, next) = segments(values);
        while waiting != 0 {
            let mut edge = waiting.trailing_zeros() as usize;
            let mut ring = [0; 12];
            let mut length = 0;
            let mut faces = 0_u32;
            while waiting >> edge & 1 == 1 {
                waiting ^= 1 << edge;
                ring[length] = point(edge)?;
                let (next_edge, face) = next[edge];
                edge = next_edge;
                length += 1;
                faces |= 1 << face;
            }
            if (faces.count_ones() as usize) < length {
                self.rings.push(ring[..length].to_vec());
            } else {
                self.contour.triangles.extend((2..length).map(|k| [ring[0], ring[k - 1], ring[k]]));
            }
        }
        Some(())
    }
}

/// The crossed edges of a cube as bits, and for each the next edge of its polygon and the face between them.
fn segments(values: &[f64; 8]) -> (u32, [(usize, usize); 24]) {
    let mut crossed = 0;
    let mut next = [(0, 0); 24];
    for (face, corners) in FACES.iter().enumerate() {
        let value = |k: usize| values[corners[k % 4]];
        let edge = |k: usize| {
            let (a, b) = (corners[k % 4], corners[(k + 1) % 4]);
            3 * (a & b) + (a ^ b).trailing_zeros() as usize
        };
        for k in (0..4).filter(|&k| value(k) >= 0.0 && value(k + 1) < 0.0) {
            // Where the inner corners are opposite, the bilinear saddle tells whether they are joined.
            let is_saddle = value(k + 2) >= 0.0 && value(k + 3) < 0.0;
            let are_joined = is_saddle && value(k + 1) * value(k + 3) > value(k) * value(k + 2);
            let exit = if are_joined { k + 3 } else { (k + 1..k + 3).find(|&j| value(j + 1) >= 0.0).unwrap_or(k + 3) };
            next[edge(k)] = (edge(exit), face);
            crossed |= 1 << edge(k);
        }
    }
    (crossed, next)
}

/// The zero on the grid edge from `place` along `axis`, by Newton's method within a shrinking bracket.
fn root<const N: usize>(block: &Block<N>, mut place: Vector3<f64>, axis: usize, ends: [f64; 2]) -> Vector3<f64> {
    let mut bracket = [place[axis], place[axis] + 0.5];
    place[axis] += 0.5 * ends[0] / (ends[0] - ends[1]);
    for _ in 0..MOST_ROOT_STEPS {
        let (value, gradient) = Stencil::at(&place).apply(block);
        bracket[usize::from((value < 0.0) != (ends[0] < 0.0))] = place[axis];
        let step = value / gradient[axis];
        let is_within = (bracket[0]..=bracket[1]).contains(&(place[axis] - step));
        place[axis] = if is_within { place[axis] - step } else { bracket[0].midpoint(bracket[1]) };
        if is_within && step * step < SETTLED {
            break;
        }
    }
    place
}
