//! What would keep a CAD system from working with a model.

use bspline_core::crossing_triangles;
use nalgebra::{Point2, Point3};
use rayon::prelude::*;

use crate::{Error, Model, Tessellation};

/// A tighter bend than this share of the model's size is a knife edge to CAD.
const LEAST_RADIUS: f64 = 6e-5;
/// Where the tangents span less than this share of their usual area, the normal is lost.
const LEAST_AREA: f64 = 1e-3;
/// Crossings are looked for between triangles that lie within this share of the model's size of their faces.
const CHORD: f64 = 1.5e-4;

/// A kind of [`Flaw`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FlawKind {
    /// The normal vanishes or reverses.
    Fold,
    /// The face bends so tightly that CAD sees an edge inside it.
    Pleat,
    /// The face cuts through itself or another.
    Crossing,
}

/// A place where a model is unsound.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Flaw {
    /// What is wrong.
    pub kind: FlawKind,
    /// The face.
    pub face: usize,
    /// The parameters on that face.
    pub uv: Point2<f64>,
    /// The position.
    pub point: Point3<f64>,
}

impl Model {
    /// The folds, pleats and crossings of the whole model; none if it is sound. One fault may be listed at many places.
    ///
    /// Folds are ruled out by proof. Crossings are found on a tessellation, so one that is shallower than 0.015% of
    /// the model's size can be missed; the two sides of each are listed in turn. Faces that are not
    /// [connected](Self::connected) may overlap each other.
    ///
    /// # Errors
    ///
    /// If a face cannot be tessellated.
    pub fn flaws(&self) -> Result<Vec<Flaw>, Error> {
        let (mut flaws, crossings) = rayon::join(|| self.folds_and_pleats(), || self.crossings());
        flaws.extend(crossings?);
        Ok(flaws)
    }

    fn folds_and_pleats(&self) -> Vec<Flaw> {
        let of_face = |index: usize| {
            let face = &self.faces()[index];
            let spots = face.surface().weak_spots(LEAST_RADIUS * self.diagonal(), LEAST_AREA);
            spots.into_iter().filter(|spot| face.contains(spot.uv)).map(move |spot| Flaw {
                kind: if spot.area_share < LEAST_AREA { FlawKind::Fold } else { FlawKind::Pleat },
                face: index,
                uv: spot.uv,
                point: face.surface().point_at(spot.uv.x, spot.uv.y),
            })
        };
        let is_spline = |&index: &usize| self.faces()[index].primitive().is_none();
        (0..self.faces().len()).into_par_iter().filter(is_spline).flat_map_iter(of_face).collect()
    }

    fn crossings(&self) -> Result<Vec<Flaw>, Error> {
        let mesh = self.tessellate(CHORD * self.diagonal())?;
        let mut pairs = crossing_triangles(&mesh.points, &mesh.triangles);
        if self.sewn().is_some() {
            let mut shell_of = vec![0; self.faces().len()];
            self.shells()
                .iter()
                .enumerate()
                .for_each(|(k, shell)| shell.faces.iter().for_each(|&face| shell_of[face] = k));
            let shell = |triangle: u32| shell_of[mesh.triangle_faces[triangle as usize] as usize];
            let depth = CHORD * self.diagonal() + self.gap();
            pairs.retain(|&[a, b]| shell(a) == shell(b) && passes(&mesh, a, b, depth) && passes(&mesh, b, a, depth));
        } else if self.quads().is_empty() {
            pairs.retain(|&[a, b]| mesh.triangle_faces[a as usize] == mesh.triangle_faces[b as usize]);
        }
        Ok(pairs.as_flattened().iter().map(|&triangle| self.crossing_at(&mesh, triangle as usize)).collect())
    }

    fn crossing_at(&self, mesh: &Tessellation, triangle: usize) -> Flaw {
        let face = mesh.triangle_faces[triangle] as usize;
        let uv = mesh.triangle_centres[triangle];
        Flaw { kind: FlawKind::Crossing, face, uv, point: self.faces()[face].surface().point_at(uv.x, uv.y) }
    }
}

/// Whether a triangle reaches `depth` to either side of another's plane. The chords of faces that touch do not.
fn passes(mesh: &Tessellation, triangle: u32, other: u32, depth: f64) -> bool {
    let corners = |triangle: u32| mesh.triangles[triangle as usize].map(|corner| mesh.points[corner as usize]);
    let [a, b, c] = corners(other);
    let normal = (b - a).cross(&(c - a)).normalize();
    let heights = corners(triangle).map(|corner| (corner - a).dot(&normal));
    heights.iter().any(|&height| height > depth) && heights.iter().any(|&height| height < -depth)
}
