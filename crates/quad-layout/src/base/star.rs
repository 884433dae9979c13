//! Edits of the triangles around a vertex.

use std::f64::consts::{PI, TAU};

use bspline_core::{Point2, Point3};
use scan_mesh::{FaceId, HalfEdgeId};

use super::{Base, Flat, Mark};
use crate::atlas::{is_upright, locate};

/// Added to every angle before flattening, so that a triangle without area gets some.
const LEAST_ANGLE: f64 = 0.01;
/// For the same reason, no neighbour is laid nearer than this share of the furthest.
const SHORTEST_SPOKE: f64 = 1e-3;

/// A vertex and its triangles, laid flat around the origin. A border or crease through it lies along the x axis.
pub(crate) struct Star {
    pub centre: u32,
    /// The half-edges out of the centre, anticlockwise.
    pub sides: Vec<HalfEdgeId>,
    /// The neighbours in the same order, and where they lie.
    pub ring: Vec<(u32, Point2<f64>)>,
    /// The two neighbours along a border or crease.
    pub line: Option<[u32; 2]>,
}

impl Star {
    /// Where a neighbour lies; anything else is at the centre.
    pub fn place(&self, vertex: u32) -> Point2<f64> {
        self.ring.iter().find(|at| at.0 == vertex).map_or(Point2::origin(), |at| at.1)
    }

    /// The same star drawn a share of the way to a regular polygon, in which every collapse is legal.
    pub fn rounded(&self, share: f64) -> Self {
        let radius = self.ring.iter().map(|at| at.1.coords.norm()).sum::<f64>() / self.ring.len() as f64;
        let parting = self.line.and_then(|[_, end]| self.ring.iter().position(|at| at.0 == end));
        let regular = |k: usize| match parting {
            Some(parting) if k <= parting => PI * k as f64 / parting as f64,
            Some(parting) => PI + PI * (k - parting) as f64 / (self.ring.len() - parting) as f64,
            None => TAU * k as f64 / self.ring.len() as f64,
        };
        let place = |(k, &(vertex, at)): (usize, &(u32, Point2<f64>))| {
            let turn = (1.0 - share) * at.y.atan2(at.x).rem_euclid(TAU) + share * regular(k);
            (vertex, Point2::new(turn.cos(), turn.sin()) * at.coords.norm().powf(1.0 - share) * radius.powf(share))
        };
        Self { ring: self.ring.iter().enumerate().map(place).collect(), sides: self.sides.clone(), ..*self }
    }

    pub fn faces(&self) -> Vec<FaceId> {
        self.sides.iter().map(|side| side.face()).collect()
    }
}

impl Base<'_> {
    /// `None` where creases end or meet, since such a vertex has to stay.
    pub fn star(&self, centre: u32) -> Option<Star> {
        self.star_along(centre, self.sharp_edges(centre))
    }

    /// The star that a vertex would have if there were no creases.
    pub fn star_across_creases(&self, centre: u32) -> Option<Star> {
        self.star_along(centre, 0)
    }

    fn star_along(&self, centre: u32, sharp_edges: usize) -> Option<Star> {
        let mut sides: Vec<_> = self.outgoing(centre).collect();
        let count = sides.len();
        let last = *sides.last()?;
        let border_end = self.twin(last.previous()).is_none().then(|| self.apex(last));
        let (parting, line) = match sharp_edges {
            0 => (count, border_end.map(|end| [self.head(sides[0]), end])),
            2 => {
                let first = sides.iter().position(|&side| self.is_sharp(side))?;
                sides.rotate_left(first);
                let parting = (1..count).find(|&k| self.is_sharp(sides[k])).unwrap_or(count);
                (parting, Some([self.head(sides[0]), border_end.or_else(|| Some(self.head(*sides.get(parting)?)))?]))
            }
            _ => return None,
        };
        let radius = |vertex: u32| (self.point(vertex) - self.point(centre)).norm();
        let shortest =
            SHORTEST_SPOKE * sides.iter().map(|&side| radius(self.head(side))).fold(f64::MIN_POSITIVE, f64::max);
        let place =
            |vertex: u32, turn: f64| (vertex, Point2::new(turn.cos(), turn.sin()) * radius(vertex).max(shortest));
        let mut ring = Vec::with_capacity(count + 1);
        let mut turn = 0.0;
        for sector in [&sides[..parting], &sides[parting..]] {
            let angles: Vec<_> = sector.iter().map(|&side| self.angle(side) + LEAST_ANGLE).collect();
            let scale = if line.is_some() { PI } else { TAU } / angles.iter().sum::<f64>();
            for (&side, angle) in sector.iter().zip(angles) {
                ring.push(place(self.head(side), turn));
                turn += scale * angle;
            }
        }
        ring.extend(border_end.map(|end| place(end, PI)));
        Some(Star { centre, sides, ring, line })
    }

    /// The triangles that are left when a star's centre is replaced by `vertex`.
    pub fn fan(&self, star: &Star, vertex: u32) -> impl Iterator<Item = [u32; 3]> {
        let all = star.sides.iter().map(move |&side| [vertex, self.head(side), self.apex(side)]);
        all.filter(move |corners| !corners[1..].contains(&vertex))
    }

    /// The [fan](Self::fan) around `vertex`, with that at `place` in the star's chart.
    pub fn flat_fan(&self, star: &Star, vertex: u32, place: Point2<f64>) -> impl Iterator<Item = Flat> {
        let pairs = star.ring.iter().zip(star.ring[1..].iter().chain(&star.ring[..1])).take(star.sides.len());
        pairs
            .filter(move |(a, b)| a.0 != vertex && b.0 != vertex)
            .map(move |(a, b)| ([vertex, a.0, b.0], [place, a.1, b.1]))
    }

    /// Whether merging a star's centre into a neighbour keeps the topology, the sharp lines and the map.
    pub fn can_collapse(&self, star: &Star, into: u32) -> bool {
        // The half-edges out of the third corners of the triangles that vanish.
        let wing = |&side: &HalfEdgeId| match (self.head(side) == into, self.apex(side) == into) {
            (true, _) => Some(side.previous()),
            (_, true) => Some(side.next()),
            _ => None,
        };
        let wings = || star.sides.iter().filter_map(wing);
        let is_far = |vertex: u32| vertex != into && wings().all(|wing| self.tail(wing) != vertex);
        let spoke = star.sides.iter().find(|&&side| self.head(side) == into);
        star.line.is_none_or(|line| line.contains(&into) && line.iter().any(|&end| is_far(end)))
            && self.flat_fan(star, into, star.place(into)).all(|(_, flat)| is_upright(flat))
            && wings().all(|wing| self.can_lose_triangle(wing))
            && (star.line.is_some()
                || star.sides.len() > 3
                || spoke.is_some_and(|spoke| self.can_lose_triangle(spoke.next())))
            && star.ring.iter().all(|&(vertex, _)| !is_far(vertex) || !self.are_joined(into, vertex))
    }

    /// Merges a star's centre into a neighbour.
    pub fn collapse(&mut self, star: &Star, into: u32) {
        let new: Vec<_> = self.fan(star, into).collect();
        self.retile(&star.faces(), &new, [&|vertex| star.place(vertex); 2]);
        for &side in star.sides.iter().filter(|&&side| self.mark(side) != Mark::Plain).collect::<Vec<_>>() {
            self.mark_between([into, self.head(side)], self.mark(side));
        }
    }

    /// The point of the input at a place in a star's chart.
    pub fn lift_in(&self, star: &Star, place: Point2<f64>) -> Point3<f64> {
        let placed = |side: &HalfEdgeId| (side.face().0, self.corners(side.face()).map(|corner| star.place(corner)));
        self.lift(locate(star.sides.iter().map(placed), place))
    }

    /// Moves a star's centre to a place in its chart from which no triangle is flipped.
    pub fn shift(&mut self, star: &Star, place: Point2<f64>) {
        self.points[star.centre as usize] = self.lift_in(star, place);
        let new: Vec<_> = self.fan(star, star.centre).collect();
        let after = |vertex| if vertex == star.centre { place } else { star.place(vertex) };
        self.retile(&star.faces(), &new, [&|vertex| star.place(vertex), &after]);
    }
}
