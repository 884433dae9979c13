//! The triangles round a vertex, as far as no border or crease parts them, and how many right angles they span.

use std::collections::{BTreeSet, VecDeque};
use std::f64::consts::FRAC_PI_2;
use std::iter::successors;
use std::ops::RangeInclusive;

use scan_mesh::{HalfEdgeId, VertexId};

use crate::angles::Angles;
use crate::connection::Connection;

/// A border has a corner where it turns by more than this.
const CORNER: f64 = 65.0_f64.to_radians();

pub(crate) struct Sector {
    pub vertex: VertexId,
    /// The half-edges out of the vertex, anticlockwise.
    sides: Vec<HalfEdgeId>,
    /// How many quads of a mesh along the field would meet here.
    pub valence: i32,
    /// How many would if the field had no singularity here, and how many smooth faces can.
    pub regular: i32,
    pub allowed: RangeInclusive<i32>,
    /// Whether no sharp edge touches it.
    pub is_inner: bool,
}

pub(crate) struct Sectors {
    pub all: Vec<Sector>,
    /// The sector at the tail of each half-edge.
    of_sides: Vec<usize>,
}

impl Sectors {
    pub fn new(connection: &Connection, angles: &Angles) -> Self {
        let mesh = connection.mesh;
        let mut all = Vec::new();
        for vertex in mesh.vertices() {
            let starts: Vec<_> = mesh.outgoing(vertex).filter(|side| connection.is_sharp[side.index()]).collect();
            let any = mesh.outgoing(vertex).next().filter(|_| starts.is_empty());
            all.extend(starts.iter().chain(&any).map(|&first| Sector::new(connection, angles, first, starts.len())));
        }
        let mut of_sides = vec![0; connection.headings.len()];
        all.iter().enumerate().for_each(|(k, own)| own.sides.iter().for_each(|side| of_sides[side.index()] = k));
        Self { all, of_sides }
    }

    /// The sector at the tail of a half-edge, if it is an inner one.
    pub fn inner_at(&self, side: HalfEdgeId) -> Option<usize> {
        self.of_sides.get(side.index()).copied().filter(|&sector| self.all[sector].is_inner)
    }

    /// The other sectors within `reach` edges of one, nearest first, each with a path to it. No path touches a sharp
    /// edge on its way.
    pub fn around<'a>(
        &'a self,
        connection: &'a Connection,
        start: usize,
        reach: f64,
    ) -> impl Iterator<Item = (usize, Vec<HalfEdgeId>)> + 'a {
        let mut seen = BTreeSet::from([start]);
        let mut queue = VecDeque::from([(start, Vec::new(), 0.0)]);
        let next = move || {
            let (at, path, length) = queue.pop_front()?;
            let is_open = length < reach && (at == start || self.all[at].is_inner);
            for &side in self.all[at].sides.iter().filter(|side| is_open && !connection.is_sharp[side.index()]) {
                let other = self.of_sides[side.next().index()];
                if seen.insert(other) {
                    queue.push_back((other, [&path[..], &[side]].concat(), length + connection.length(side)));
                }
            }
            Some((at, path))
        };
        std::iter::from_fn(next).skip(1)
    }
}

impl Sector {
    /// The one that starts with `first`, at a vertex from which so many sharp half-edges leave.
    fn new(connection: &Connection, angles: &Angles, first: HalfEdgeId, sharp: usize) -> Self {
        let mesh = connection.mesh;
        let next = |side: &HalfEdgeId| connection.smoothly_across(side.previous());
        let sides: Vec<_> = successors(Some(first), |side| next(side).filter(|&it| it != first)).collect();
        let angle: f64 = sides.iter().map(|&side| mesh.corner_angle(side)).sum();
        let crossed = sides.iter().filter(|side| next(side).is_some());
        let turning: f64 = crossed.map(|side| angles.turning(connection, side.previous())).sum();
        let vertex = mesh.tail(first);
        let rounded = ((angle / FRAC_PI_2).round() as i32).clamp(1, 4);
        let (regular, allowed) = match (sharp, mesh.is_on_border(vertex)) {
            (0, _) => (4, 3..=5),
            (1, false) => (4, 4..=4),
            (2, false) => (2, 2..=2),
            (1, true) if (angle - 2.0 * FRAC_PI_2).abs() < CORNER => (2, 1..=3),
            _ => (rounded, 1.max(rounded - 1)..=rounded + 1),
        };
        Self {
            vertex,
            sides,
            valence: ((angle - turning) / FRAC_PI_2).round() as i32,
            regular,
            allowed,
            is_inner: sharp == 0,
        }
    }

    pub fn excess(&self) -> i32 {
        self.valence - self.regular
    }
}
