//! Marching cubes on the grid of half cells.

use bspline_core::support::DisjointSets;
use nalgebra::Vector3;
use rayon::prelude::*;

use super::cube::{PLAIN_CASES, Polygon, polygons};
use crate::Error;
use crate::basis::{Block, Stencil, blend, blend_layers, dot, weights, with_order};
use crate::field::{Field, SETTLED};
use crate::lattice::{Key, digits};
use crate::signs::{STRIDES, node_of, node_values};

/// Enough for bisection alone to settle.
const MOST_ROOT_STEPS: usize = 40;
/// Cells in one parallel task.
const CHUNK: usize = 2048;

/// The zero set as triangles, in cells.
#[derive(Default)]
pub(crate) struct Contour {
    pub points: Vec<Vector3<f64>>,
    /// The gradient at each point that has an edge, if the points are [exact](Placing::Exact).
    pub gradients: Vec<Vector3<f64>>,
    pub triangles: Vec<[u32; 3]>,
    /// The inner and outer node of the grid edge that each point lies on. Points at the centres of polygons come
    /// last, and have none.
    pub edges: Vec<[Key; 2]>,
}

/// Where on its grid edge a point is put.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Placing {
    /// On the zero set.
    Exact,
    /// At the zero of the line between the edge's values, which is enough to tell pieces apart.
    Linear,
}

/// The crossed grid edges that start in a cell, as bit `3 * corner + axis`, and the number of the first one's point.
#[derive(Clone, Copy)]
struct Owned {
    edges: u32,
    first: u32,
}

impl Contour {
    pub fn of(field: &Field, placing: Placing) -> Result<Self, Error> {
        let signs = field.signs();
        let crossed: Vec<_> = (0..signs.len()).filter(|&cell| signs[cell].is_crossed()).collect();
        let mut owned = vec![Owned { edges: 0, first: 0 }; signs.len()];
        let mut count = 0;
        for &cell in &crossed {
            owned[cell] = Owned { edges: signs[cell].crossed_edges(), first: count };
            count += owned[cell].edges.count_ones();
        }
        let march = |cells: &[usize]| {
            let mut part = Part::default();
            for &cell in cells {
                with_order!(field.domain.order, N => part.add_cell::<N>(field, cell, &owned, placing))?;
            }
            Some(part)
        };
        let parts: Vec<Part> = crossed.par_chunks(CHUNK).map(march).collect::<Option<_>>().ok_or(Error::Open)?;
        let mut contour = Self {
            points: gathered(&parts, |part| &part.points),
            gradients: gathered(&parts, |part| &part.gradients),
            triangles: gathered(&parts, |part| &part.triangles),
            edges: gathered(&parts, |part| &part.edges),
        };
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

fn gathered<T: Copy>(parts: &[Part], list: impl Fn(&Contour) -> &[T]) -> Vec<T> {
    parts.iter().map(|part| list(&part.contour)).collect::<Vec<_>>().concat()
}

/// The share of one task.
#[derive(Default)]
struct Part {
    contour: Contour,
    /// The polygons that need a centre.
    rings: Vec<Vec<u32>>,
}

impl Part {
    /// `None` if the zero set leaves the domain.
    fn add_cell<const N: usize>(
        &mut self,
        field: &Field,
        cell: usize,
        owned: &[Owned],
        placing: Placing,
    ) -> Option<()> {
        let key = field.domain.cells[cell];
        let block = field.block::<N>(cell);
        let values = node_values(&block);
        let [x, y, z] = key.coordinates();
        for edge in bits(owned[cell].edges) {
            let corner = digits(edge / 3, 2);
            let axis = edge % 3;
            let node = node_of(edge / 3);
            let ends = [values[node], values[node + STRIDES[axis]]];
            let mut place = Vector3::new(corner[0] as f64, corner[1] as f64, corner[2] as f64) / 2.0;
            if placing == Placing::Exact {
                place[axis] = root(&block, place, axis, ends);
                self.contour.gradients.push(Stencil::at(&place).apply(&block).1);
            } else {
                place[axis] += linear_root(ends);
            }
            self.contour.points.push(key.corner() + place);
            let low = Key::new([2 * x, 2 * y, 2 * z]).offset(corner);
            self.contour.edges.push(if ends[0] < 0.0 { [low, low.step(axis, 1)] } else { [low.step(axis, 1), low] });
        }
        let mut around = [Some(owned[cell]); 8];
        (1..8).for_each(|k| around[k] = field.domain.find(key.offset(digits(k, 2))).map(|other| owned[other]));
        let inside = values.iter().rev().fold(0, |bits, &value| bits << 1 | u32::from(value < 0.0));
        for cube in 0..8 {
            // Adding a corner to the cube's position carries into the next cell where both have a bit.
            let point = |edge: usize| {
                let owner = around[cube & (edge / 3)]?;
                let bit = 3 * (cube ^ (edge / 3)) + edge % 3;
                Some(owner.first + (owner.edges & ((1 << bit) - 1)).count_ones())
            };
            let corners = inside >> node_of(cube);
            let case = (0..4).fold(0, |case, pair| case | (corners >> node_of(2 * pair) & 3) << (2 * pair));
            match &PLAIN_CASES[case as usize] {
                Some(polygons) => self.add_polygons(polygons, point)?,
                None => {
                    self.add_polygons(&polygons(&std::array::from_fn(|k| values[node_of(cube) + node_of(k)])), point)?
                }
            }
        }
        Some(())
    }

    #[inline]
    fn add_polygons(&mut self, polygons: &[Polygon], point: impl Fn(usize) -> Option<u32>) -> Option<()> {
        for Polygon { edges, needs_centre } in polygons {
            if *needs_centre {
                self.rings.push(edges.iter().map(|&edge| point(edge)).collect::<Option<_>>()?);
                continue;
            }
            let first = point(edges[0])?;
            let mut last = point(edges[1])?;
            for &edge in &edges[2..] {
                let next = point(edge)?;
                self.contour.triangles.push([first, std::mem::replace(&mut last, next), next]);
            }
        }
        Some(())
    }
}

/// The places of the set bits.
fn bits(mut word: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        place
    })
}

/// How far along a grid edge the line between its values is zero.
fn linear_root(ends: [f64; 2]) -> f64 {
    0.5 * ends[0] / (ends[0] - ends[1])
}

/// The coordinate of the zero on the grid edge from `place` along `axis`, by Newton's method within a shrinking bracket.
fn root<const N: usize>(block: &Block<N>, place: Vector3<f64>, axis: usize, ends: [f64; 2]) -> f64 {
    let x = weights::<N, 0>(place.x);
    let y = weights::<N, 0>(place.y);
    let z = weights::<N, 0>(place.z);
    let line: [f64; N] = match axis {
        0 => blend(&blend_layers(block, &z), &y),
        1 => blend_layers(block, &z).map(|row| dot(&row, &x)),
        _ => block.map(|layer| dot(&blend(&layer, &y), &x)),
    };
    let mut bracket = [place[axis], place[axis] + 0.5];
    let mut t = place[axis] + linear_root(ends);
    for _ in 0..MOST_ROOT_STEPS {
        let value = dot(&line, &weights::<N, 0>(t));
        bracket[usize::from((value < 0.0) != (ends[0] < 0.0))] = t;
        let step = value / dot(&line, &weights::<N, 1>(t));
        let is_within = (bracket[0]..=bracket[1]).contains(&(t - step));
        t = if is_within { t - step } else { bracket[0].midpoint(bracket[1]) };
        if is_within && step * step < SETTLED {
            break;
        }
    }
    t
}
