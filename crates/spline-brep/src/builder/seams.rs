//! Seams: a face that goes all the way round its surface is cut open along a line of constant u, or v, or both.

use std::f64::consts::TAU;

use analytic::{Kind, Primitive, across};
use nalgebra::Point2;

use super::draft::{Geometry, Passage};
use super::track::{Track, nearest_turn};
use super::{Builder, sphere};
use crate::{Edge, EdgeCurve, FaceFault};

/// Seams are tried at this many of a face's vertices, and at this many even angles.
const MOST_AT_VERTICES: usize = 24;
const EVEN_ANGLES: u32 = 37;
/// A seam keeps this angle away from the vertices that it does not pass through, and from edges that it does not cross.
const CLEARANCE: f64 = 0.01;
/// Within this angle, a vertex is on a seam.
const ON_SEAM: f64 = 1e-9;
/// Enough halvings to find a crossing to rounding error.
const BISECTIONS: usize = 50;

/// A place where a loop crosses a seam.
#[derive(Clone, Copy)]
struct Crossing {
    edge: usize,
    place: Place,
    /// The other parameter.
    along: f64,
    /// Whether the face lies towards greater values of that.
    opens: bool,
}

#[derive(Clone, Copy)]
enum Place {
    Vertex(usize),
    Inside(f64),
}

/// A line on which parameter `axis` has the value `level`.
#[derive(Clone, Copy)]
struct Seam {
    surface: Primitive,
    axis: usize,
    level: f64,
}

impl Builder {
    /// Returns the faces that cannot be cut open.
    pub(super) fn cut_seams(&mut self, tolerance: f64) -> Vec<(usize, FaceFault)> {
        let mut users = vec![Vec::new(); self.edges.len()];
        for (index, face) in self.faces.iter().enumerate() {
            face.loops.iter().flatten().for_each(|passage| users[passage.edge].push(index));
        }
        let mut faults = Vec::new();
        for face in 0..self.faces.len() {
            let Geometry::Analytic(mut surface) = self.faces[face].geometry else { continue };
            if surface.kind() == Kind::Sphere {
                surface = sphere::turned(&surface, &self.edges, &self.faces[face].loops, tolerance);
                self.faces[face].geometry = Geometry::Analytic(surface);
            }
            let is_round = [surface.has_angles()[0], surface.has_angles()[1] && surface.poles()[0].is_none()];
            let mut axes = (0..2).filter(|&axis| is_round[axis]);
            if axes.try_for_each(|axis| self.cut(face, surface, axis, tolerance, &mut users)).is_none() {
                faults.push((face, FaceFault::NoSeam));
            }
        }
        faults
    }

    fn cut(
        &mut self,
        face: usize,
        surface: Primitive,
        axis: usize,
        tolerance: f64,
        users: &mut Vec<Vec<usize>>,
    ) -> Option<()> {
        let loops = &self.faces[face].loops;
        let tracks: Vec<_> =
            loops.iter().map(|passages| Track::of(&surface, &self.edges, passages, tolerance)).collect();
        let is_bounded = tracks.iter().any(|track| track.is_outer() || track.windings != [0; 2]);
        if is_bounded && tracks.iter().all(|track| track.windings[axis] == 0) {
            return Some(());
        }
        let stretches = loops.iter().flatten().zip(tracks.iter().flat_map(|track| &track.stretches));
        let fixed = stretches.filter(|(passage, _)| !self.loose.contains(&passage.edge));
        let at_vertices = fixed.map(|(_, stretch)| stretch.samples[0].1[axis]).take(MOST_AT_VERTICES);
        let even = (0..EVEN_ANGLES).map(|k| TAU * f64::from(k) / f64::from(EVEN_ANGLES));
        let seams = at_vertices.chain(even).map(|level| Seam { surface, axis, level });
        let usable = seams.filter_map(|seam| Some((seam, self.crossings(&seam, loops, &tracks)?)));
        let splits = |it: &&Crossing| matches!(it.place, Place::Inside(_)) && !self.loose.contains(&it.edge);
        let (seam, mut crossings) = usable.min_by_key(|(_, all)| (all.len(), all.iter().filter(splits).count()))?;
        crossings.iter_mut().for_each(|crossing| self.settle(&seam, crossing));

        // Splitting an edge from its end backwards leaves the earlier crossings on the same edge.
        let parameter = |crossing: &Crossing| if let Place::Inside(t) = crossing.place { t } else { 0.0 };
        crossings.sort_by(|a, b| a.edge.cmp(&b.edge).then(parameter(b).total_cmp(&parameter(a))));
        let mut stops: Vec<(f64, bool, usize)> = Vec::new();
        for (k, crossing) in crossings.iter().enumerate() {
            let is_repeat =
                k > 0 && crossings[k - 1].edge == crossing.edge && seam.is_same(&crossings[k - 1], crossing);
            let vertex = match crossing.place {
                Place::Vertex(vertex) => vertex,
                Place::Inside(_) if is_repeat => stops[k - 1].2,
                Place::Inside(t) => self.split(crossing.edge, t, users)?,
            };
            stops.push((crossing.along, crossing.opens, vertex));
        }
        stops.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.add_seam_edges(face, &seam, stops)?;
        users.resize(self.edges.len(), vec![face]);
        Some(())
    }

    /// Where the loops cross the seam, roughly, unless one of them grazes it.
    fn crossings(&self, seam: &Seam, loops: &[Vec<Passage>], tracks: &[Track]) -> Option<Vec<Crossing>> {
        let mut found = Vec::new();
        for (passages, track) in loops.iter().zip(tracks) {
            for (k, (passage, stretch)) in passages.iter().zip(&track.stretches).enumerate() {
                let before = &track.stretches[(k + passages.len() - 1) % passages.len()];
                if before.ends_at_pole {
                    return None;
                }
                let beside = |sample: usize| seam.beside(stretch.samples[sample].1);
                let last = stretch.samples.len() - 1;
                let arriving = seam.beside(before.samples[before.samples.len() - 2].1);
                let crossing = |place, along, rises: bool| Crossing {
                    edge: passage.edge,
                    place,
                    along,
                    opens: rises == (seam.axis == 0),
                };
                if beside(0).abs() < ON_SEAM {
                    let is_across = arriving * beside(1) < 0.0 && arriving.abs().min(beside(1).abs()) > ON_SEAM.sqrt();
                    let vertex = Place::Vertex(passage.ends(&self.edges)[0]);
                    found.push(
                        is_across.then(|| crossing(vertex, stretch.samples[0].1[1 - seam.axis], arriving < 0.0))?,
                    );
                } else if beside(0).abs() < CLEARANCE && !self.loose.contains(&passage.edge) {
                    return None;
                }
                for sample in 0..last {
                    let [from, to] = [beside(sample), beside(sample + 1)];
                    let is_at_vertex =
                        (sample == 0 && from.abs() < ON_SEAM) || (sample + 1 == last && to.abs() < ON_SEAM);
                    let grazes =
                        sample > 0 && from.abs() < CLEARANCE && (from - beside(sample - 1)) * (to - from) <= 0.0;
                    if grazes {
                        return None;
                    }
                    if (from < 0.0) != (to < 0.0) && (to - from).abs() < TAU / 2.0 && !is_at_vertex {
                        let [(start, uv), (end, _)] = [stretch.samples[sample], stretch.samples[sample + 1]];
                        let t = seam.bisect(&self.edges[passage.edge], [start, end], from < 0.0);
                        found.push(crossing(Place::Inside(t), uv[1 - seam.axis], from < 0.0));
                    }
                }
            }
        }
        Some(found)
    }

    /// Gives a crossing its exact other parameter, within one turn if that is an angle.
    fn settle(&self, seam: &Seam, crossing: &mut Crossing) {
        let point = match crossing.place {
            Place::Vertex(vertex) => self.vertices[vertex],
            Place::Inside(t) => self.edges[crossing.edge].curve.point_at(t),
        };
        crossing.along = seam.surface.parameters_of(&point)[1 - seam.axis];
    }

    /// Puts a vertex on an edge, and returns it.
    fn split(&mut self, edge: usize, t: f64, users: &mut Vec<Vec<usize>>) -> Option<usize> {
        let whole = self.edges[edge].clone();
        let point = whole.curve.point_at(t);
        if self.loose.remove(&edge) {
            self.vertices[whole.ends[0]] = point;
            self.edges[edge].range = [t - TAU, t];
            return Some(whole.ends[0]);
        }
        // A ring whose vertex has just moved starts a turn earlier.
        let t = if t > whole.range[1] { t - TAU } else { t };
        let vertex = self.add_vertex(point);
        self.edges[edge] = whole.part([whole.range[0], t], [whole.ends[0], vertex]).ok()?;
        self.edges.push(whole.part([t, whole.range[1]], [vertex, whole.ends[1]]).ok()?);
        let rest = self.edges.len() - 1;
        users.push(users[edge].clone());
        users[rest].dedup();
        for &face in &users[rest] {
            for passages in &mut self.faces[face].loops {
                for k in (0..passages.len()).rev() {
                    if passages[k].edge == edge {
                        let forwards = passages[k].forwards;
                        passages.insert(k + usize::from(forwards), Passage::new(rest, forwards));
                    }
                }
            }
        }
        Some(vertex)
    }

    /// Joins each stop that opens the face to the next, which closes it. Poles are stops too.
    fn add_seam_edges(&mut self, face: usize, seam: &Seam, mut stops: Vec<(f64, bool, usize)>) -> Option<()> {
        let curve = seam.curve();
        let poles = if seam.axis == 0 { seam.surface.poles() } else { [None; 2] };
        let is_round = seam.surface.has_angles()[1 - seam.axis] && poles[0].is_none();
        if is_round && stops.is_empty() {
            let ring = self.add_ring(curve);
            self.faces[face].loops.extend([false, true].map(|forwards| vec![Passage::new(ring, forwards)]));
            return Some(());
        }
        if is_round && !stops[0].1 {
            stops.rotate_left(1);
        }
        let mut at_pole = |v: f64, opens| (v, opens, self.add_vertex(seam.surface.point_at(Point2::new(0.0, v))));
        if stops.first().is_none_or(|first| !first.1) {
            stops.insert(0, at_pole(poles[0]?, true));
        }
        if stops[stops.len() - 1].1 {
            stops.push(at_pole(poles[1]?, false));
        }
        for pair in stops.chunks(2) {
            let &[(_, true, start), (_, false, end)] = pair else { return None };
            let edge = self.add_edge(curve.clone(), [start, end]);
            self.splice(face, edge);
        }
        Some(())
    }

    /// Leads the face's loops along a new edge and back.
    fn splice(&mut self, face: usize, edge: usize) {
        let [start, end] = self.edges[edge].ends;
        let loops = &mut self.faces[face].loops;
        let mut take_from = |vertex: usize| {
            let leaves = |passage: &Passage| passage.ends(&self.edges)[0] == vertex;
            let mut passages = loops.remove(loops.iter().position(|passages| passages.iter().any(leaves))?);
            let first = passages.iter().position(leaves)?;
            passages.rotate_left(first);
            Some(passages)
        };
        let mut first = take_from(start).unwrap_or_default();
        let second = take_from(end);
        let [there, back] = [true, false].map(|forwards| Passage::new(edge, forwards));
        match (second, first.iter().rposition(|passage| passage.ends(&self.edges)[0] == end)) {
            (None, Some(cut)) => {
                let rest = first.split_off(cut);
                loops.extend([[first, vec![back]].concat(), [rest, vec![there]].concat()]);
            }
            (second, _) => loops.push([first, vec![there], second.unwrap_or_default(), vec![back]].concat()),
        }
    }
}

impl Seam {
    /// The angle from the seam, within half a turn.
    fn beside(&self, uv: Point2<f64>) -> f64 {
        nearest_turn(&self.surface, uv, Point2::new(self.level, self.level))[self.axis] - self.level
    }

    /// Whether two crossings of one edge are those of its two uses.
    fn is_same(&self, a: &Crossing, b: &Crossing) -> bool {
        matches!((a.place, b.place), (Place::Inside(s), Place::Inside(t)) if (s - t).abs() < ON_SEAM)
    }

    fn bisect(&self, edge: &Edge, [mut from, mut to]: [f64; 2], starts_below: bool) -> f64 {
        for _ in 0..BISECTIONS {
            let middle = from.midpoint(to);
            let is_below = self.beside(self.surface.parameters_of(&edge.curve.point_at(middle))) < 0.0;
            *(if is_below == starts_below { &mut from } else { &mut to }) = middle;
        }
        from.midpoint(to)
    }

    /// The seam in space, running towards greater values of the other parameter.
    fn curve(&self) -> EdgeCurve {
        let Self { surface, level, .. } = self;
        let axis = surface.axis();
        if self.axis == 1 {
            let centre = surface.origin() + axis * (surface.radius() * level.sin());
            return EdgeCurve::Circle { centre, axis, radius: surface.ring_radius() + surface.radius() * level.cos() };
        }
        let [x, y] = across(&axis);
        let outwards = x * level.cos() + y * level.sin();
        if surface.has_angles()[1] {
            let centre = surface.origin() + outwards * surface.ring_radius();
            return EdgeCurve::Circle { centre, axis: outwards.cross(&axis), radius: surface.radius() };
        }
        let (sin, cos) = surface.half_angle().sin_cos();
        EdgeCurve::Line {
            origin: surface.origin() + outwards * surface.radius(),
            direction: outwards * sin + axis * cos,
        }
    }
}
