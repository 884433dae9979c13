//! Places the corners of all triangles at once, so that isolines follow the field and no triangle is flipped.

use bspline_core::{Observer, Point2};
use cross_field::Field;
use rayon::prelude::*;
use scan_mesh::{FaceId, Mesh};
use sparse_solve::frontal::Tree;

use super::carrier::Carrier;
use super::descent::{Descent, Limits};
use super::distortion::{Slopes, UNDISTORTED};
use super::element::{Coordinate, Element, Flat};
use crate::Error;

/// In the first guess, the triangles round a singularity weigh this many times more.
const FAN_WEIGHT: f64 = 100.0;

pub(super) struct Relaxation<'a> {
    pub carrier: &'a Carrier,
    pub field: &'a Field,
    /// The coordinates of each half-edge's tail.
    pub corners: &'a [[Coordinate; 2]],
    /// The widths that they depend on, by the [unknowns](width_unknown) that change them.
    pub widths: &'a [f64],
    /// The slopes that the first guess comes near; none for the mesh's own shape.
    pub start: &'a [Slopes],
    pub most_polishings: usize,
}

pub(super) struct Relaxed {
    pub flats: Vec<Flat>,
    pub slopes: Vec<Slopes>,
    pub widths: Vec<f64>,
    /// How much the triangles cost beyond undistorted ones.
    pub cost: f64,
}

/// The name of the unknown that changes a width. It follows those of any vertex.
pub(super) fn width_unknown(mesh: &Mesh, width: usize) -> u32 {
    (2 * mesh.half_edges().len() + width) as u32
}

impl Relaxation<'_> {
    pub fn run(&self, observer: Option<&dyn Observer>) -> Result<Relaxed, Error> {
        let Self { carrier: Carrier { mesh, .. }, corners, widths, .. } = *self;
        let (numbers, count) = self.numbers();
        let number = |name: u32| numbers[name as usize];
        let first_width = count - widths.len();
        let mut elements = self.triangles(number);
        elements.extend(widths.iter().enumerate().map(|(k, &width)| Element::of_width(first_width + k, width)));
        let mut descent = Descent::new(elements, count, Some(&self.tree()))?;

        let guess = descent.newton_step(&vec![0.0; count], |face, own, slopes| {
            let (first, second) = own.distortion.towards(slopes, *self.start.get(face).unwrap_or(&UNDISTORTED));
            let weight = if own.is_guarded { FAN_WEIGHT } else { 1.0 };
            (first * weight, second * weight)
        })?;
        let values = descent.descend(guess, Limits::of_whole(self.most_polishings, first_width), observer)?;

        let value =
            |own: &Coordinate| own.constant + own.terms.iter().map(|term| term.1 * values[number(term.0)]).sum::<f64>();
        let flat =
            |face: FaceId| face.half_edges().map(|side| Point2::from(corners[side.index()].each_ref().map(value)));
        let triangles = &descent.elements[..mesh.triangles().len()];
        Ok(Relaxed {
            flats: mesh.faces().map(flat).collect(),
            slopes: triangles.iter().map(|own| own.slopes(&values)).collect(),
            widths: widths.iter().zip(&values[first_width..]).map(|(width, change)| width + change).collect(),
            cost: triangles.iter().map(|own| own.weight * own.distortion.excess(own.slopes(&values))).sum(),
        })
    }

    /// A number for each name of an unknown that is in use, and how many there are.
    fn numbers(&self) -> (Vec<usize>, usize) {
        let mut is_used = vec![false; width_unknown(&self.carrier.mesh, 0) as usize];
        is_used.resize(is_used.len() + self.widths.len(), true);
        self.corners.as_flattened().iter().flat_map(|own| &own.terms).for_each(|term| is_used[term.0 as usize] = true);
        let mut count = 0;
        let mut numbers = Vec::with_capacity(is_used.len());
        for is_used in is_used {
            numbers.push(count);
            count += usize::from(is_used);
        }
        (numbers, count)
    }

    /// The widths' elements follow the triangles.
    fn tree(&self) -> Tree {
        let Carrier { mesh, tree, .. } = self.carrier;
        if self.widths.is_empty() {
            return tree.clone();
        }
        let widths = (mesh.triangles().len()..).take(self.widths.len());
        Tree::joint([tree.clone(), Tree::Elements(widths.collect())])
    }

    fn triangles(&self, number: impl Fn(u32) -> usize + Sync) -> Vec<Element> {
        let Self { carrier: Carrier { mesh, .. }, field, corners, .. } = *self;
        let faces = (0..mesh.triangles().len() as u32).into_par_iter().map(FaceId);
        let mut elements: Vec<_> = faces.map(|face| Element::new(mesh, field, face, corners, &number)).collect();
        for side in field.singularities().iter().flat_map(|own| mesh.outgoing(own.vertex)) {
            elements[side.face().index()].is_guarded = true;
        }
        elements
    }
}
