//! The field as an angle in each triangle and a number of quarter turns across each edge (Ray et al., 2008). In this
//! form singularities stay where they are put.

use std::f64::consts::FRAC_PI_2;

use rayon::prelude::*;
use scan_mesh::HalfEdgeId;
use sparse_solve::{Cholesky, Error, SymmetricMatrix};

use crate::connection::Connection;
use crate::diffusion::{Diffusion, Power, length_of, unit_at};
use crate::guide::Guide;

/// The first field is smoothed this often over this share of the diagonal, and made of unit length in between.
const SMOOTHINGS: usize = 16;
const SMOOTHING_REACH: f64 = 0.2;
/// A mass that only keeps the equations regular where nothing guides the field.
const LEAST_MASS: f64 = 1e-3;
/// Fewer are not worth handing to another thread.
const FACES_PER_TASK: usize = 1000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Angles {
    pub of_faces: Vec<f64>,
    /// For each half-edge, how many quarter turns the angle across it is ahead of its own triangle's.
    pub jumps: Vec<i32>,
}

impl Angles {
    /// The smoothest field near the guide, with whatever singularities that takes.
    pub fn smoothest(connection: &Connection, guide: &Guide) -> Result<Self, Error> {
        let inertia: Vec<_> = connection.areas.iter().map(|area| area / SMOOTHING_REACH.powi(2)).collect();
        let masses: Vec<_> = inertia.iter().zip(&guide.pulls).map(|(own, &pull)| own + length_of(pull)).collect();
        let diffusion = Diffusion::new(connection, 4.0, &masses)?;
        let mut powers = diffusion.solve(guide.pulls.iter().copied())?;
        let unit = |power: Power| if length_of(power) > 0.0 { power / length_of(power) } else { unit_at(0.0) };
        for _ in 0..SMOOTHINGS {
            powers = diffusion.solve((0..masses.len()).map(|k| guide.pulls[k] + unit(powers[k]) * inertia[k]))?;
        }
        let of_faces = powers.iter().map(|power| power.im.atan2(power.re) / 4.0).collect();
        let mut angles = Self { of_faces, jumps: vec![0; connection.headings.len()] };
        let nearest = |side| (angles.turning(connection, side) / FRAC_PI_2).round() as i32;
        angles.jumps = connection.mesh.half_edges().map(nearest).collect();
        Ok(angles)
    }

    /// How far the field turns across an edge; 0 on a border.
    pub fn turning(&self, connection: &Connection, side: HalfEdgeId) -> f64 {
        let Some(twin) = connection.mesh.twin(side) else { return 0.0 };
        let gain = self.of_faces[twin.face().index()] - self.of_faces[side.face().index()];
        gain - connection.transport(side, twin) - FRAC_PI_2 * f64::from(self.jumps[side.index()])
    }

    /// Takes one from the valence at the start of a path, and gives it to that at the end.
    pub fn shift_along(&mut self, connection: &Connection, path: &[HalfEdgeId]) {
        for &side in path {
            self.jumps[side.index()] += 1;
            connection.mesh.twin(side).into_iter().for_each(|twin| self.jumps[twin.index()] -= 1);
        }
    }
}

/// The squared turning across all edges, plus the weighted squared angles from the guide.
pub(crate) struct Energy<'a> {
    connection: &'a Connection<'a>,
    /// The weight and angle of each triangle's guide.
    guides: Vec<(f64, f64)>,
    factor: Cholesky,
}

impl<'a> Energy<'a> {
    pub fn new(connection: &'a Connection, guide: &Guide) -> Result<Self, Error> {
        let guides: Vec<_> = guide.pulls.iter().map(|&pull| (length_of(pull), pull.im.atan2(pull.re) / 4.0)).collect();
        let mass = |face: usize| (face, face, guides[face].0 + LEAST_MASS * connection.areas[face]);
        let mut entries: Vec<_> = (0..guides.len()).map(mass).collect();
        for link in &connection.links {
            let [a, b] = link.faces;
            entries.extend([(a, a, link.weight), (b, b, link.weight), (a.max(b), a.min(b), -link.weight)]);
        }
        let factor = Cholesky::new(&SymmetricMatrix::from_triplets(guides.len(), &entries)?)?;
        Ok(Self { connection, guides, factor })
    }

    /// Lowers it in so many steps, with the jumps as they are. Returns what is left.
    pub fn lower(&self, angles: &mut Angles, steps: usize) -> Result<f64, Error> {
        for _ in 0..steps {
            let mut moves = self.with_forces(angles).1;
            self.factor.solve(&mut moves)?;
            angles.of_faces.iter_mut().zip(moves).for_each(|(angle, step)| *angle += step);
        }
        Ok(self.with_forces(angles).0)
    }

    fn with_forces(&self, angles: &Angles) -> (f64, Vec<f64>) {
        let of_guide = |(&(weight, wanted), angle): (&(f64, f64), &f64)| {
            // Any of the four directions may follow the guide.
            let (sine, cosine) = (4.0 * (angle - wanted)).sin_cos();
            (weight * (1.0 - cosine) / 8.0, -weight * sine / 4.0)
        };
        let faces = self.guides.par_iter().zip(&angles.of_faces).with_min_len(FACES_PER_TASK);
        let (energies, mut forces): (Vec<f64>, Vec<f64>) = faces.map(of_guide).unzip();
        let mut energy = energies.iter().sum();
        for link in &self.connection.links {
            let [from, to] = link.faces;
            let jump = FRAC_PI_2 * f64::from(angles.jumps[link.side.index()]);
            let turning = angles.of_faces[to] - angles.of_faces[from] - link.transport - jump;
            energy += link.weight * turning * turning;
            forces[from] += link.weight * turning;
            forces[to] -= link.weight * turning;
        }
        (energy, forces)
    }
}
