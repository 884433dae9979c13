//! The jobs to try, in order, and how their models are judged.

use bspline_core::Vector3;
use bspline_core::support::quantile;
use pointcloud::KdTree;
use rayon::prelude::*;

use super::ConvertOptions;
use crate::cloud::{Weave, area};
use crate::diagnosis::Survey;
use crate::{Diagnosis, Error, Form, Outcome, Warning};

/// A cloud is in one piece if that has this share of the skin's area.
const LEAST_MAIN: f64 = 0.98;
/// It is a sheet if its shadow is this share of that area. A half tube has 0.64, and a whole one 0.
const LEAST_SHADOW: f64 = 0.45;
/// Creases that are longer in all than this share of the diagonal are worth keeping, which one face cannot do.
const LONGEST_CREASES: f64 = 0.3;
/// All but this share of a trimmed face must lie within this share of the diagonal of a point, beyond the gaps
/// between them.
const STRAYING: f64 = 0.01;
const FURTHEST: f64 = 0.012;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
    /// [`fit`](crate::fit()).
    OneFace,
    /// [`auto`](crate::auto()).
    Patches { find_creases: bool },
    /// [`segment`](crate::segment()).
    Regions,
}

/// The likeliest job to give a good model comes first. There are at most three.
pub(super) fn jobs(diagnosis: &Diagnosis, survey: &Survey, options: &ConvertOptions) -> Vec<Job> {
    let patches = Job::Patches { find_creases: survey.shows_creases() };
    let Some(skin) = survey.skin.as_ref().filter(|skin| matches!(skin.weave, Weave::Points | Weave::Edged)) else {
        return vec![patches];
    };
    let rounded = (skin.weave == Weave::Edged).then_some(Job::Patches { find_creases: false });
    if survey.form == Form::Closed || options.fill_holes {
        return [patches].into_iter().chain(rounded).collect();
    }
    let shadow: Vector3<f64> = skin.mesh.faces().map(|face| skin.mesh.face_normal(face) * skin.mesh.area(face)).sum();
    let is_whole = skin.shares()[0] >= LEAST_MAIN;
    let is_smooth_sheet = shadow.norm() >= LEAST_SHADOW * area(&skin.mesh)
        && diagnosis.sharp_edges <= LONGEST_CREASES * diagnosis.diagonal;
    let one_face = (is_whole && is_smooth_sheet).then_some(Job::OneFace);
    // Trims follow the ragged borders of a rough view or of scattered pieces with far fewer faces than patches need.
    let is_ragged = survey.is_rough(diagnosis.diagonal) && (is_smooth_sheet || !is_whole);
    one_face.into_iter().chain(if is_ragged { [Job::Regions, patches] } else { [patches, Job::Regions] }).collect()
}

/// What is wrong with a model, the gravest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Flawed,
    /// It spans what was not scanned, or leaves out what was.
    Unfaithful,
    TooManyFaces,
    Missed,
    Good,
}

pub(super) fn verdict(
    job: Job,
    outcome: &Outcome,
    diagnosis: &Diagnosis,
    survey: &Survey,
    options: &ConvertOptions,
) -> Result<Verdict, Error> {
    let is_trimmed = !matches!(job, Job::Patches { .. });
    Ok(if !outcome.is_sound() {
        Verdict::Flawed
    } else if is_trimmed && !follows_the_cloud(outcome, diagnosis, survey)? {
        Verdict::Unfaithful
    } else if options.max_faces.is_some_and(|most| outcome.model.faces().len() > most) {
        Verdict::TooManyFaces
    } else if outcome.tolerance_met {
        Verdict::Good
    } else {
        Verdict::Missed
    })
}

/// Whether trimmed faces lie over the points everywhere, and invent nothing between or beyond them.
fn follows_the_cloud(faces: &Outcome, diagnosis: &Diagnosis, survey: &Survey) -> Result<bool, Error> {
    if faces.warnings.iter().any(|warning| matches!(warning, Warning::Overlap | Warning::Unfitted { .. })) {
        return Ok(false);
    }
    let reach = FURTHEST * diagnosis.diagonal;
    let tree = KdTree::new(&survey.points);
    let places = faces.tessellate(reach)?.points;
    let mut gaps: Vec<_> = places.par_iter().filter_map(|it| Some(tree.nearest(it)?.distance_squared.sqrt())).collect();
    Ok(quantile(&mut gaps, 1.0 - STRAYING) <= reach + survey.grain.window / 2.0)
}
