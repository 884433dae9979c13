//! A seam's edges, put into the loops of its face.

use std::f64::consts::TAU;

use nalgebra::Point2;

use super::line::Seam;
use crate::Builder;
use crate::builder::draft::Passage;

/// A vertex on a seam.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    /// The parameter that changes along the seam.
    pub along: f64,
    /// Whether the face lies towards greater values of that.
    pub opens: bool,
    pub vertex: usize,
}

impl Builder {
    /// Puts a vertex on an edge, and returns it.
    pub(super) fn split(&mut self, edge: usize, t: f64, users: &mut Vec<Vec<usize>>) -> Option<usize> {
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
    pub(super) fn add_seam_edges(&mut self, face: usize, seam: &Seam, mut stops: Vec<Stop>) -> Option<()> {
        let curve = seam.curve();
        let poles = if seam.axis == 0 { seam.surface.poles() } else { [None; 2] };
        let is_round = seam.surface.has_angles()[1 - seam.axis] && poles[0].is_none();
        if is_round && stops.is_empty() {
            let ring = self.add_ring(curve);
            self.faces[face].loops.extend([false, true].map(|forwards| vec![Passage::new(ring, forwards)]));
            return Some(());
        }
        if is_round && !stops[0].opens {
            stops.rotate_left(1);
        }
        let mut at_pole = |v: f64, opens| Stop {
            along: v,
            opens,
            vertex: self.add_vertex(seam.surface.point_at(Point2::new(0.0, v))),
        };
        if stops.first().is_none_or(|first| !first.opens) {
            stops.insert(0, at_pole(poles[0]?, true));
        }
        if stops[stops.len() - 1].opens {
            stops.push(at_pole(poles[1]?, false));
        }
        for pair in stops.chunks(2) {
            let &[Stop { opens: true, vertex: start, .. }, Stop { opens: false, vertex: end, .. }] = pair else {
                return None;
            };
            // Between the turns of a thread, a cut would part the face. It winds on instead.
            if !is_round && self.are_on_one_loop(face, [start, end]) {
                continue;
            }
            let edge = self.add_edge(curve.clone(), [start, end]);
            self.splice(face, edge);
        }
        Some(())
    }

    fn are_on_one_loop(&self, face: usize, vertices: [usize; 2]) -> bool {
        let passes = |passages: &[Passage], vertex| passages.iter().any(|it| it.ends(&self.edges)[0] == vertex);
        self.faces[face].loops.iter().any(|passages| vertices.into_iter().all(|vertex| passes(passages, vertex)))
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
