//! Grows the mesh from seeds, taking first the triangles that all three of their corners agree on.

use std::collections::VecDeque;

use nalgebra::Vector3;

use super::fans::Fan;
use super::soup::Soup;
use crate::samples::Samples;

/// A triangle lies along the surface if its normal has this cosine with those of its corners.
const ALONG_SURFACE: f64 = 0.94;

struct Growth<'a> {
    samples: &'a Samples,
    fans: &'a [Fan],
    soup: Soup,
    /// The normal of each vertex that the mesh has reached, turned to the side that the mesh faces.
    facing: Vec<Vector3<f64>>,
    /// Triangles next to the mesh, by the number of their corners that do not propose them. Those across an edge
    /// come after all others, so that a face is entered once, and takes one orientation.
    waiting: [VecDeque<[u32; 3]>; 6],
}

/// The triangles, and each vertex's normal on the side that they face.
pub(super) fn grow(samples: &Samples, fans: &[Fan]) -> (Soup, Vec<Vector3<f64>>) {
    let soup = Soup::new(fans.len());
    let facing = samples.tangents.iter().map(|plane| plane.normal).collect();
    let mut growth = Growth { samples, fans, soup, facing, waiting: Default::default() };
    for (vertex, fan) in (0..).zip(fans) {
        if growth.soup.is_used(vertex) {
            continue;
        }
        let is_seed = |seed: &[u32; 3]| !seed.iter().any(|&k| growth.soup.is_used(k)) && growth.votes(*seed) == 3;
        let mut next = fan.sectors().map(|[a, b]| [vertex, a, b]).find(is_seed);
        while let Some(triangle) = next {
            growth.try_add(triangle);
            next = growth.waiting.iter_mut().find_map(VecDeque::pop_front);
        }
    }
    (growth.soup, growth.facing)
}

impl Growth<'_> {
    fn votes(&self, triangle: [u32; 3]) -> usize {
        rotations(triangle).iter().filter(|[a, b, c]| self.fans[*a as usize].beside(*b).any(|k| k == *c)).count()
    }

    fn crosses_edge(&self, triangle: [u32; 3]) -> bool {
        let corners = triangle.map(|corner| &self.samples.tangents[corner as usize]);
        let normal = (corners[1].point - corners[0].point).cross(&(corners[2].point - corners[0].point));
        corners.iter().any(|corner| corner.normal.dot(&normal).abs() < ALONG_SURFACE * normal.norm())
    }

    fn try_add(&mut self, triangle: [u32; 3]) {
        if !rotations(triangle).iter().all(|&corner| self.has_room(corner)) {
            return;
        }
        for corner @ [vertex, ..] in rotations(triangle) {
            if self.turn(corner) < 0.0 {
                self.facing[vertex as usize].neg_mut();
            }
        }
        self.soup.add(triangle);
        for [a, b, inside] in rotations(triangle).into_iter().filter(|&[a, b, _]| !self.soup.has_side(b, a)) {
            let (from_a, from_b) = (&self.fans[a as usize], &self.fans[b as usize]);
            let only_from_b = from_b.beside(a).filter(|&apex| from_a.beside(b).all(|other| other != apex));
            for apex in from_a.beside(b).chain(only_from_b).filter(|&apex| apex != inside) {
                let delay = if self.crosses_edge([b, a, apex]) { 3 } else { 0 };
                self.waiting[delay + 3 - self.votes([b, a, apex])].push_back([b, a, apex]);
            }
        }
    }

    /// Positive if the way from `from` to `to` is anticlockwise round `centre`, in its tangent plane.
    fn turn(&self, [centre, from, to]: [u32; 3]) -> f64 {
        let [origin, from, to] = [centre, from, to].map(|k| &self.samples.tangents[k as usize]);
        origin.unfolded(from).cross(&origin.unfolded(to)).dot(&self.facing[centre as usize])
    }

    /// Whether a sector faces the same way as those already at its vertex, and overlaps none of them.
    fn has_room(&self, corner @ [vertex, from, to]: [u32; 3]) -> bool {
        let holds = |[from, to]: [u32; 2], ray: u32| {
            ray != to && self.turn([vertex, from, ray]) >= 0.0 && self.turn([vertex, ray, to]) > 0.0
        };
        let clashes =
            |other: [u32; 2]| other[0] == from || other[1] == to || holds(other, from) || holds([from, to], other[0]);
        !self.soup.is_used(vertex) || (self.turn(corner) > 0.0 && !self.soup.sectors(vertex).any(clashes))
    }
}

fn rotations([a, b, c]: [u32; 3]) -> [[u32; 3]; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
}
