use std::borrow::Cow;

use bspline_core::{Frame, Surface};
use nalgebra::Point3;

use crate::shell::{self, Quad, Shell};
use crate::solid::{self, Solid};
use crate::{Boundary, Error, Face, Unit};

/// Faces on one edge must agree to this share of the model's size.
const WIDEST_GAP: f64 = 1e-5;
/// Readers are told to expect gaps of at least this share of it.
const LEAST_UNCERTAINTY: f64 = 5e-7;
/// A gap is stated up to this many units. Open CASCADE also compares angles by it, and would take a turn for none.
const WIDEST_UNCERTAINTY: f64 = 0.1;
/// A reader straightens curves by as much as a file's uncertainty, and so widens the gaps to it. So it is this share of
/// the diagonal, but between these many times the gap.
const AMPLE_UNCERTAINTY: f64 = 8e-5;
const LEAST_MARGIN: f64 = 1.2;
const MOST_MARGIN: f64 = 2.0;

/// Faces, with the shells that they form, a name and a unit. Faces keep the order and parameters that they were given.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    faces: Vec<Face>,
    quads: Vec<Quad>,
    sewn: Option<Boundary>,
    shells: Vec<Shell>,
    solids: Vec<Solid>,
    diagonal: f64,
    /// The widest gap between faces that share an edge.
    gap: f64,
    name: String,
    unit: Unit,
}

impl Model {
    /// Faces that share no edges. One taken from a sewn model becomes its spline.
    ///
    /// # Errors
    ///
    /// If there is no face, or all are one point.
    pub fn new(faces: Vec<Face>) -> Result<Self, Error> {
        let mut model = Self::of_faces(faces.into_iter().map(Face::detached).collect())?;
        model.shells = (0..model.faces.len()).map(|face| Shell { faces: vec![face], closed: false }).collect();
        Ok(model)
    }

    /// The closed shells must face outwards.
    pub(crate) fn sewn_from(
        mut faces: Vec<Face>,
        mut boundary: Boundary,
        shells: Vec<Shell>,
        gap: f64,
    ) -> Result<Self, Error> {
        let solids = solid::nest(&mut faces, &shells);
        let model = Self::of_faces(faces)?;
        boundary.pin_ends(LEAST_UNCERTAINTY * model.diagonal)?;
        Ok(Self { sewn: Some(boundary), shells, solids, gap, ..model })
    }

    fn of_faces(faces: Vec<Face>) -> Result<Self, Error> {
        if faces.is_empty() {
            return Err(Error::NoFaces);
        }
        let points: Vec<_> = faces.iter().flat_map(|face| face.surface.control_points()).copied().collect();
        let diagonal = Frame::of(&points)?.diagonal();
        Ok(Self {
            faces,
            quads: Vec::new(),
            sewn: None,
            shells: Vec::new(),
            solids: Vec::new(),
            diagonal,
            gap: 0.0,
            name: "resurf".into(),
            unit: Unit::default(),
        })
    }

    /// Untrimmed faces joined along whole sides. Each connected set becomes a shell, and a closed shell a solid,
    /// or a void of the solid that it lies inside.
    ///
    /// The two faces on an edge may have different knots and domains, but must run along it at the same relative
    /// speed and agree to 1e-5 of the model's size. Faces are [reversed](Face::is_reversed) as needed: out of the
    /// material in a solid, and to follow the majority in an open shell.
    ///
    /// # Errors
    ///
    /// If an edge has over two faces, the faces do not meet, or they cannot be oriented.
    pub fn connected(patches: Vec<(Surface, Quad)>) -> Result<Self, Error> {
        let (faces, quads) = patches.into_iter().map(|(surface, quad)| (Face::new(surface), quad)).unzip();
        let mut model = Self { quads, ..Self::new(faces)? };
        (model.shells, model.gap) = shell::assemble(&mut model.faces, &model.quads, WIDEST_GAP * model.diagonal)?;
        model.solids = solid::nest(&mut model.faces, &model.shells);
        Ok(model)
    }

    /// Names the part in the files written.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// States the unit of the coordinates, by default millimetres.
    #[must_use]
    pub fn with_unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    /// The model with each control point moved; exact for affine maps. Analytic faces stay so under a motion and a
    /// scaling, and otherwise become splines.
    ///
    /// # Errors
    ///
    /// If the map gives points that are not finite or all the same, or opens a seam.
    pub fn mapped(&self, map: impl Fn(&Point3<f64>) -> Point3<f64>) -> Result<Self, Error> {
        if self.sewn.is_some() {
            return Ok(self.sewn_and_mapped(&map)?.with_name(&self.name).with_unit(self.unit));
        }
        let mut faces = self.faces.clone();
        faces.iter_mut().for_each(|face| face.surface = face.surface.mapped(&map));
        Ok(Self::from_parts(faces, self.quads.clone())?.with_name(&self.name).with_unit(self.unit))
    }

    /// `quads` is empty, or has one entry for each face.
    pub(crate) fn from_parts(faces: Vec<Face>, quads: Vec<Quad>) -> Result<Self, Error> {
        if quads.is_empty() {
            Self::new(faces)
        } else {
            Self::connected(faces.into_iter().map(|face| face.surface).zip(quads).collect())
        }
    }

    /// The faces; at least one.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The corners and edges of each face of a [connected](Self::connected) model; otherwise empty.
    pub fn quads(&self) -> &[Quad] {
        &self.quads
    }

    /// The vertices, edges and loops. Those of a model that did not come from a [`Builder`](crate::Builder) are
    /// worked out on each call.
    ///
    /// # Errors
    ///
    /// If a trim's knots lie too close together to cut it into edges.
    pub fn boundary(&self) -> Result<Cow<'_, Boundary>, Error> {
        if let Some(boundary) = self.sewn() {
            return Ok(Cow::Borrowed(boundary));
        }
        Boundary::of(&self.faces, &self.quads, self.uncertainty()).map(Cow::Owned)
    }

    /// The edges that a [`Builder`](crate::Builder) gave it.
    pub(crate) fn sewn(&self) -> Option<&Boundary> {
        self.sewn.as_ref()
    }

    /// The widest gap found between an edge and a face that it bounds.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// The connected sets of faces.
    pub fn shells(&self) -> &[Shell] {
        &self.shells
    }

    /// The bodies that the closed shells bound. An island inside a cavity is a solid of its own.
    pub fn solids(&self) -> &[Solid] {
        &self.solids
    }

    /// The number of control points of all faces that are not analytic.
    pub fn control_point_count(&self) -> usize {
        self.faces
            .iter()
            .filter(|face| face.primitive().is_none())
            .map(|face| face.surface.control_points().len())
            .sum()
    }

    /// The diagonal of the box around all control points.
    pub fn diagonal(&self) -> f64 {
        self.diagonal
    }

    /// The part's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The unit of the coordinates.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// The distance within which a reader should take edges to lie on their faces.
    pub(crate) fn uncertainty(&self) -> f64 {
        (LEAST_UNCERTAINTY * self.diagonal).max(with_margin(self.gap, self.diagonal).min(WIDEST_UNCERTAINTY))
    }
}

fn with_margin(gap: f64, diagonal: f64) -> f64 {
    (AMPLE_UNCERTAINTY * diagonal).max(LEAST_MARGIN * gap).min(MOST_MARGIN * gap)
}

#[cfg(test)]
mod tests {
    use super::with_margin;

    #[test]
    fn a_wide_gap_is_stated_with_less_margin() {
        assert_eq!(with_margin(1e-5, 1.0), 2e-5);
        assert!((6.5e-5..1e-4).contains(&with_margin(6.5e-5, 1.0)));
        assert!(with_margin(1e-3, 1.0) > 1e-3);
    }
}
