//! Whether one trimmed face suits a cloud.

use bspline_core::Vector3;
use pointcloud::{KdTree, quantile};
use rayon::prelude::*;

use crate::cloud::{Weave, area};
use crate::diagnosis::Survey;
use crate::{Diagnosis, Error, Form, Outcome, Warning};

/// One piece must have this share of the skin's area,
const LEAST_MAIN: f64 = 0.95;
/// and its shadow must be this share of that area. A half tube has 0.64, and a whole one 0.
const LEAST_SHADOW: f64 = 0.45;
/// Creases that are longer in all than this share of the diagonal are worth keeping, which one face cannot do.
const LONGEST_CREASES: f64 = 0.3;
/// All but this share of the face must lie within this share of the diagonal of a point, beyond the gaps between them.
const STRAYING: f64 = 0.01;
const FURTHEST: f64 = 0.012;

/// Whether the cloud is a single smooth sheet.
pub(super) fn is_promising(diagnosis: &Diagnosis, survey: &Survey) -> bool {
    let Some(skin) = survey.skin.as_ref().filter(|skin| matches!(skin.weave, Weave::Points | Weave::Edged)) else {
        return false;
    };
    let shadow: Vector3<f64> = skin.mesh.faces().map(|face| skin.mesh.face_normal(face) * skin.mesh.area(face)).sum();
    survey.form == Form::Open
        && skin.shares()[0] >= LEAST_MAIN
        && shadow.norm() >= LEAST_SHADOW * area(&skin.mesh)
        && diagnosis.sharp_edges <= LONGEST_CREASES * diagnosis.diagonal
}

/// Whether the face lies over the points everywhere, and invents nothing between or beyond them.
pub(super) fn stays_on_the_cloud(face: &Outcome, diagnosis: &Diagnosis, survey: &Survey) -> Result<bool, Error> {
    if face.warnings.contains(&Warning::Overlap) {
        return Ok(false);
    }
    let reach = FURTHEST * diagnosis.diagonal;
    let tree = KdTree::new(&survey.points);
    let places = face.tessellate(reach)?.points;
    let mut gaps: Vec<_> = places.par_iter().filter_map(|it| Some(tree.nearest(it)?.distance_squared.sqrt())).collect();
    Ok(quantile(&mut gaps, 1.0 - STRAYING) <= reach + survey.grain.window / 2.0)
}
