//! The Delaunay tetrahedra of points, by Bowyer's and Watson's (1981) insertion with exact predicates.

use nalgebra::{Point3, Vector3};
use pointcloud::KdTree;
use robust::Coord3D;

pub(super) const NONE: u32 = u32::MAX;
/// The corners of the facet opposite each corner of a tetrahedron, anticlockwise from outside.
const FACETS: [[usize; 3]; 4] = [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]];
/// The four corners of the first tetrahedron lie this far out, where the points span one.
const FAR: f64 = 100.0;
/// Each round of insertion has two to the power of this times the points of the one before (Amenta et al., 2003).
const ROUND_BITS: u32 = 3;
const MOST_ROUNDS: u32 = 7;

#[derive(Clone, Copy)]
pub(super) struct Tetrahedron {
    pub corners: [u32; 4],
    /// The one across from each corner, or [`NONE`].
    pub neighbours: [u32; 4],
}

pub(super) struct Delaunay {
    /// The given points, and then the four far corners.
    pub points: Vec<Point3<f64>>,
    pub tetrahedra: Vec<Tetrahedron>,
}

/// What each insertion needs, kept to save allocations.
#[derive(Default)]
struct Cavity {
    /// The point that last took each tetrahedron.
    taken_by: Vec<u32>,
    taken: Vec<u32>,
    new: Vec<Tetrahedron>,
    /// For each new tetrahedron, the place of its outer neighbour's link back.
    back_links: Vec<usize>,
    /// Sides of the cavity's wall that one new tetrahedron has met, with its number and facet.
    open_sides: Vec<([u32; 2], u32, usize)>,
    unused: Vec<u32>,
}

impl Tetrahedron {
    pub fn facet(&self, opposite: usize) -> [u32; 3] {
        FACETS[opposite].map(|corner| self.corners[corner])
    }
}

impl Delaunay {
    /// The points must be distinct, and lie about the origin within a distance of one.
    pub fn of(mut points: Vec<Point3<f64>>) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        let mut round = || std::cmp::Reverse((random.u32(..).trailing_zeros() / ROUND_BITS).min(MOST_ROUNDS));
        let mut order: Vec<_> = KdTree::new(&points).order().map(|point| (round(), point as u32)).collect();
        order.sort_by_key(|entry| entry.0);

        let corners = [0, 1, 2, 3].map(|k| points.len() as u32 + k);
        let far = [[-1.0, -1.0, -1.0], [1.0, 1.0, -1.0], [-1.0, 1.0, 1.0], [1.0, -1.0, 1.0]];
        points.extend(far.map(|corner| Point3::from(corner) * FAR));
        let mut delaunay = Self { points, tetrahedra: vec![Tetrahedron { corners, neighbours: [NONE; 4] }] };
        let mut cavity = Cavity { taken_by: vec![NONE], ..Default::default() };
        let mut last = 0;
        for (_, point) in order {
            delaunay.hollow(&mut cavity, delaunay.locate(point, last), point);
            last = delaunay.fill(&mut cavity);
        }
        delaunay.remove(cavity.unused);
        delaunay
    }

    /// Whether a tetrahedron reaches a far corner, and so lies outside all the points.
    pub fn is_far(&self, tetrahedron: u32) -> bool {
        self.tetrahedra[tetrahedron as usize].corners.iter().any(|&corner| corner as usize + 4 >= self.points.len())
    }

    pub fn places(&self, tetrahedron: u32) -> [Point3<f64>; 4] {
        self.tetrahedra[tetrahedron as usize].corners.map(|corner| self.points[corner as usize])
    }

    /// The centre of the ball through a tetrahedron's corners.
    pub fn centre(&self, tetrahedron: u32) -> Point3<f64> {
        let [origin, others @ ..] = self.places(tetrahedron);
        let [a, b, c] = others.map(|corner| corner - origin);
        let sum: Vector3<f64> =
            b.cross(&c) * a.norm_squared() + c.cross(&a) * b.norm_squared() + a.cross(&b) * c.norm_squared();
        origin + sum / (2.0 * a.dot(&b.cross(&c))).max(f64::MIN_POSITIVE.sqrt().sqrt())
    }

    fn coordinates(&self, point: u32) -> Coord3D<f64> {
        let point = self.points[point as usize];
        Coord3D { x: point.x, y: point.y, z: point.z }
    }

    /// Walks to the tetrahedron that holds a point. Among Delaunay tetrahedra, such a walk never comes back.
    fn locate(&self, point: u32, mut at: u32) -> u32 {
        for _ in 0..self.tetrahedra.len() {
            let tetrahedron = &self.tetrahedra[at as usize];
            let is_beyond = |&facet: &usize| {
                let [a, b, c] = tetrahedron.facet(facet).map(|corner| self.coordinates(corner));
                robust::orient3d(a, b, c, self.coordinates(point)) < 0.0
            };
            let Some(facet) = (0..4).find(is_beyond) else { break };
            at = tetrahedron.neighbours[facet];
        }
        at
    }

    fn ball_holds(&self, tetrahedron: u32, point: u32) -> bool {
        let [a, b, c, d] = self.tetrahedra[tetrahedron as usize].corners.map(|corner| self.coordinates(corner));
        robust::insphere(b, a, c, d, self.coordinates(point)) > 0.0
    }

    /// Takes the tetrahedra whose balls hold a point, and plans one from it to each facet of their wall.
    fn hollow(&self, cavity: &mut Cavity, first: u32, point: u32) {
        cavity.taken.push(first);
        cavity.taken_by[first as usize] = point;
        let mut done = 0;
        while let Some(&inner) = cavity.taken.get(done) {
            done += 1;
            let tetrahedron = self.tetrahedra[inner as usize];
            for (facet, outer) in tetrahedron.neighbours.into_iter().enumerate() {
                if outer != NONE && cavity.taken_by[outer as usize] == point {
                    continue;
                }
                if outer != NONE && self.ball_holds(outer, point) {
                    cavity.taken_by[outer as usize] = point;
                    cavity.taken.push(outer);
                    continue;
                }
                let [a, b, c] = tetrahedron.facet(facet);
                cavity.new.push(Tetrahedron { corners: [point, a, b, c], neighbours: [outer, NONE, NONE, NONE] });
                let links = self.tetrahedra.get(outer as usize).map(|it| it.neighbours).unwrap_or_default();
                cavity.back_links.push(links.iter().position(|&link| link == inner).unwrap_or_default());
            }
        }
    }

    /// Puts the planned tetrahedra in, and returns one of them.
    fn fill(&mut self, cavity: &mut Cavity) -> u32 {
        cavity.unused.append(&mut cavity.taken);
        let mut number = 0;
        for (mut new, back_link) in cavity.new.drain(..).zip(cavity.back_links.drain(..)) {
            number = cavity.unused.pop().unwrap_or_else(|| {
                cavity.taken_by.push(NONE);
                self.tetrahedra.push(new);
                self.tetrahedra.len() as u32 - 1
            });
            if let Some(outer) = self.tetrahedra.get_mut(new.neighbours[0] as usize) {
                outer.neighbours[back_link] = number;
            }
            for facet in 1..4 {
                let [from, to] = [facet % 3 + 1, (facet + 1) % 3 + 1].map(|corner| new.corners[corner]);
                match cavity.open_sides.iter().position(|open| open.0 == [to, from]) {
                    Some(found) => {
                        let (_, other, its_facet) = cavity.open_sides.swap_remove(found);
                        new.neighbours[facet] = other;
                        self.tetrahedra[other as usize].neighbours[its_facet] = number;
                    }
                    None => cavity.open_sides.push(([from, to], number, facet)),
                }
            }
            self.tetrahedra[number as usize] = new;
        }
        number
    }

    /// Fills the places of tetrahedra that nothing links to with the last ones.
    fn remove(&mut self, mut unused: Vec<u32>) {
        unused.sort_unstable();
        for place in unused.into_iter().rev() {
            self.tetrahedra.swap_remove(place as usize);
            let old = self.tetrahedra.len() as u32;
            let neighbours = self.tetrahedra.get(place as usize).map_or([NONE; 4], |moved| moved.neighbours);
            for other in neighbours.into_iter().filter(|&other| other != NONE) {
                let links = &mut self.tetrahedra[other as usize].neighbours;
                links.iter_mut().filter(|link| **link == old).for_each(|link| *link = place);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tetrahedra_fill_the_first_and_their_balls_are_empty() {
        let mut random = fastrand::Rng::with_seed(1);
        let scattered: Vec<_> = (0..200).map(|_| Point3::from([0; 3].map(|_| random.f64() - 0.5))).collect();
        let grid = (0..125).map(|k| Point3::from([k % 5, k / 5 % 5, k / 25].map(|it| f64::from(it) / 8.0))).collect();
        for points in [scattered, grid] {
            let delaunay = Delaunay::of(points);
            let mut volume = 0.0;
            for tetrahedron in 0..delaunay.tetrahedra.len() as u32 {
                let [a, b, c, d] = delaunay.places(tetrahedron);
                volume += (b - a).cross(&(c - a)).dot(&(d - a)) / 6.0;
                let centre = delaunay.centre(tetrahedron);
                let least = (1.0 - 1e-7) * (a - centre).norm();
                assert!(delaunay.points.iter().all(|point| (point - centre).norm() > least));
            }
            approx::assert_relative_eq!(volume, 8.0 * FAR.powi(3) / 3.0, max_relative = 1e-12);
        }
    }
}
