//! Seams: a face that goes all the way round its surface is cut open along a line of constant u, or v, or both.

mod crossings;
mod line;
mod splice;

use std::f64::consts::TAU;

use analytic::{Kind, Primitive};

use super::draft::Geometry;
use super::track::Track;
use super::{Builder, sphere};
use crate::FaceFault;
use crossings::{Crossing, Place};
use line::Seam;
use splice::Stop;

/// Seams are tried at this many of a face's vertices, and at this many even angles.
const MOST_AT_VERTICES: usize = 24;
const EVEN_ANGLES: u32 = 37;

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
        let mut stops: Vec<Stop> = Vec::new();
        for (k, crossing) in crossings.iter().enumerate() {
            let is_repeat = k > 0 && crossing.repeats(&crossings[k - 1]);
            let vertex = match crossing.place {
                Place::Vertex(vertex) => vertex,
                Place::Inside(_) if is_repeat => stops[k - 1].vertex,
                Place::Inside(t) => self.split(crossing.edge, t, users)?,
            };
            stops.push(Stop { along: crossing.along, opens: crossing.opens, vertex });
        }
        stops.sort_by(|a, b| a.along.total_cmp(&b.along).then(a.opens.cmp(&b.opens)));
        self.add_seam_edges(face, &seam, stops)?;
        users.resize(self.edges.len(), vec![face]);
        Some(())
    }
}
