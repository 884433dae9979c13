//! Models taken apart and sewn again: joined to others, or moved.

use nalgebra::{Matrix3, Point3, Rotation3, Similarity3, Vector3};

use super::Builder;
use super::draft::{Draft, Geometry, Passage};
use crate::{Edge, EdgeUse, Error, Model};

/// A map keeps shapes if it differs from a motion and a scaling by less than this share of the model's size.
const RIGID: f64 = 1e-9;

impl Model {
    /// The faces, shells and solids of several models, in their order, with the name and unit of the first.
    ///
    /// # Errors
    ///
    /// [`Error::NoFaces`] if there is none.
    pub fn joined(models: &[Self]) -> Result<Self, Error> {
        let first = models.first().ok_or(Error::NoFaces)?;
        if models.len() == 1 {
            return Ok(first.clone());
        }
        let mut builder = Builder::default();
        models.iter().try_for_each(|model| builder.append(model, true))?;
        Ok(builder.sewn_again()?.with_name(first.name()).with_unit(first.unit()))
    }

    /// Analytic faces and edges stay so if the map keeps shapes, and otherwise become splines.
    pub(crate) fn sewn_and_mapped(&self, map: &dyn Fn(&Point3<f64>) -> Point3<f64>) -> Result<Self, Error> {
        let motion = self.as_similarity(map);
        let mut builder = Builder::default();
        builder.append(self, motion.is_some())?;
        builder.vertices.iter_mut().for_each(|vertex| *vertex = map(vertex));
        for edge in &mut builder.edges {
            *edge = match &motion {
                Some(motion) => edge.moved(motion),
                None => Edge::of_spline(edge.as_spline()?.mapped(map), edge.ends),
            };
        }
        for face in &mut builder.faces {
            match (&mut face.geometry, &motion) {
                (Geometry::Analytic(surface), Some(motion)) => *surface = surface.moved(motion),
                (Geometry::Spline(surface), _) => *surface = surface.mapped(map),
                (Geometry::Analytic(_), None) => {}
            }
            for passage in face.loops.iter_mut().flatten() {
                let [start, end] = builder.edges[passage.edge].range;
                passage.trim = passage.trim.as_ref().map(|trim| trim.reparameterized(start, end)).transpose()?;
            }
        }
        builder.sewn_again()
    }

    fn as_similarity(&self, map: &dyn Fn(&Point3<f64>) -> Point3<f64>) -> Option<Similarity3<f64>> {
        let base = self.faces()[0].surface().control_points()[0];
        let step = |axis: usize| (map(&(base + Vector3::ith(axis, self.diagonal()))) - map(&base)) / self.diagonal();
        let matrix = Matrix3::from_columns(&[0, 1, 2].map(step));
        let scale = Some(matrix.determinant().cbrt()).filter(|scale| scale.is_normal() && *scale > 0.0)?;
        let turn = nalgebra::UnitQuaternion::new_normalize(*nalgebra::UnitQuaternion::from(
            Rotation3::from_matrix_unchecked(matrix / scale),
        ));
        let motion = Similarity3::from_parts((map(&base) - turn * base * scale).into(), turn, scale);
        let allowed = RIGID * scale * self.diagonal().max(base.coords.amax());
        let mut points = self.faces().iter().flat_map(|face| face.surface().control_points());
        points.all(|point| (map(point) - motion * point).norm() <= allowed).then_some(motion)
    }
}

impl Builder {
    /// Adds all of a model, with its analytic faces as they are or as their splines.
    pub(crate) fn append(&mut self, model: &Model, keeps_primitives: bool) -> Result<(), Error> {
        let boundary = model.boundary()?;
        let first_vertex = self.vertices.len();
        let first_edge = self.edges.len();
        self.vertices.extend(&boundary.vertices);
        self.edges.extend(
            boundary.edges.iter().map(|edge| Edge { ends: edge.ends.map(|end| first_vertex + end), ..edge.clone() }),
        );
        for (face, loops) in model.faces().iter().zip(&boundary.loops) {
            let primitive = face.primitive().filter(|_| keeps_primitives);
            let passage = |used: &EdgeUse| Passage {
                edge: first_edge + used.edge,
                forwards: used.forwards,
                trim: primitive.is_none().then(|| used.trim.clone()),
            };
            self.faces.push(Draft {
                geometry: primitive
                    .map_or_else(|| Geometry::Spline(face.surface().clone()), |it| Geometry::Analytic(*it)),
                reversed: face.is_reversed(),
                loops: loops.iter().map(|uses| uses.iter().map(passage).collect()).collect(),
            });
        }
        Ok(())
    }

    /// The model of faces that have been in one, and so have their seams.
    pub(crate) fn sewn_again(self) -> Result<Model, Error> {
        /// No sound model has a gap of this share of its size.
        const WIDEST_GAP: f64 = 5e-3;
        self.check()?;
        let tolerance = WIDEST_GAP * self.size();
        self.assemble(tolerance, Vec::new())
    }
}
