//! Widens cavities that are long and as thin as a hair. A surface could not follow them, and nothing else lies near.

use std::f64::consts::TAU;

use bspline_core::Bounds;
use nalgebra::{Point3, Vector3};

use super::{Cleaner, triangles_without, vertices_of};
use crate::repair::manifold;
use crate::{Component, Error, FaceIndex};

/// A needle is at least this many tolerances long, and its girth is that of a tube of between so many in radius.
const SHORTEST: f64 = 30.0;
const RADII: [f64; 2] = [0.1, 1.5];
/// Its vertices move this many tolerances into the material, if it is thinner than the tolerance.
const WIDENING: f64 = 0.85;
/// A new bore has this many sides, and its axis keeps this many of its radii from the rest of the mesh,
const SIDES: u32 = 12;
const CLEARANCE: f64 = 3.0;
/// which is tested at up to this many places.
const MOST_STEPS: usize = 4000;

impl Cleaner {
    /// A straight needle is bored anew, as one that tapers would keep its point. A bent one is pushed outwards.
    pub(super) fn widen_needles(&mut self) -> Result<(), Error> {
        let mut bored = Vec::new();
        let mut bores = Vec::new();
        for piece in self.mesh.components() {
            let Some(radius) = self.needle_radius(&piece).filter(|&it| it < 1.0 - WIDENING / 2.0) else { continue };
            let wider = (radius + WIDENING) * self.tolerance;
            match self.axis_of(&piece).and_then(|axis| self.clear_stretch(axis, &piece, CLEARANCE * wider)) {
                Some(ends) => {
                    bores.push((ends, wider));
                    bored.extend(piece.faces);
                }
                None => self.push_outwards(&piece),
            }
            self.report.widened_cavities += 1;
        }
        if !bores.is_empty() {
            let mut triangles = triangles_without(&self.mesh, &bored);
            bores.into_iter().for_each(|(ends, radius)| add_bore(&mut self.mesh.points, &mut triangles, ends, radius));
            self.rebuild(triangles)?;
        }
        Ok(())
    }

    fn push_outwards(&mut self, piece: &Component) {
        let vertices = vertices_of(&self.mesh, &piece.faces);
        let normals: Vec<_> = vertices.iter().map(|&vertex| self.mesh.vertex_normal(vertex)).collect();
        for (vertex, normal) in vertices.into_iter().zip(normals) {
            self.mesh.points[vertex.index()] -= normal * (WIDENING * self.tolerance);
        }
    }

    /// The middles of a needle's ends, if it is straight.
    fn axis_of(&self, piece: &Component) -> Option<[Point3<f64>; 2]> {
        let points: Vec<_> = vertices_of(&self.mesh, &piece.faces).into_iter().map(|it| self.mesh.point(it)).collect();
        let end_far_from = |start: &Point3<f64>| {
            let tip = points.iter().max_by(|a, b| (*a - start).norm().total_cmp(&(*b - start).norm()))?;
            Some(Bounds::of(points.iter().filter(|&point| (point - tip).norm() < 2.0 * self.tolerance)).centre())
        };
        let first = end_far_from(&points[0])?;
        let last = end_far_from(&first)?;
        let along = (last - first).try_normalize(0.0)?;
        points.iter().all(|point| (point - first).cross(&along).norm() < self.tolerance).then_some([first, last])
    }

    /// The longest part of a line that keeps this far from the other pieces, if that is most of it.
    fn clear_stretch(&self, [from, to]: [Point3<f64>; 2], own: &Component, gap: f64) -> Option<[Point3<f64>; 2]> {
        let (others, _) = manifold(&self.mesh.points, triangles_without(&self.mesh, &own.faces)).ok()?;
        let steps = (((to - from).norm() / self.tolerance) as usize).min(MOST_STEPS);
        let places: Vec<_> = (0..=steps).map(|k| from.lerp(&to, k as f64 / steps as f64)).collect();
        let index = FaceIndex::new(&others);
        let longest = places.split(|place| index.closest(place).distance < gap).max_by_key(|run| run.len())?;
        (2 * longest.len() > places.len()).then(|| [longest[0], longest[longest.len() - 1]])
    }

    /// A piece's radius in tolerances, if it is such a cavity.
    pub(super) fn needle_radius(&self, Component { faces, borders, .. }: &Component) -> Option<f64> {
        let mesh = &self.mesh;
        if *borders > 0 || mesh.volume_of(faces) >= 0.0 {
            return None;
        }
        let Bounds { low, high } = Bounds::of(faces.iter().flat_map(|&face| mesh.corner_points(face)));
        let length = (high - low).norm();
        let radius = faces.iter().map(|&face| mesh.area(face)).sum::<f64>() / (TAU * length * self.tolerance);
        (length > SHORTEST * self.tolerance && (RADII[0]..RADII[1]).contains(&radius)).then_some(radius)
    }
}

/// Adds a prism with pointed ends, which faces inwards.
fn add_bore(points: &mut Vec<Point3<f64>>, triangles: &mut Vec<[u32; 3]>, [from, to]: [Point3<f64>; 2], radius: f64) {
    let along = (to - from).normalize();
    let x = along.cross(&Vector3::ith(along.iamin(), 1.0)).normalize();
    let y = along.cross(&x);
    let first = points.len() as u32;
    points.extend([from, to]);
    for side in 0..SIDES {
        let (sin, cos) = (TAU * f64::from(side) / f64::from(SIDES)).sin_cos();
        let out = (x * cos + y * sin) * radius;
        points.extend([from + along * radius + out, to - along * radius + out]);
        let [a, b] = [side, (side + 1) % SIDES].map(|side| first + 2 + 2 * side);
        triangles.extend([[first, a, b], [a, a + 1, b], [b, a + 1, b + 1], [first + 1, b + 1, a + 1]]);
    }
}
