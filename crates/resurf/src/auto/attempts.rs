//! From a prepared mesh to its network of patches.

use bspline_core::{Observer, Point3};
use g1_bezier::{Construction, Outcome as Fitted, Stop};
use pointcloud::KdTree;
use rayon::prelude::*;

use super::plan::Plan;
use super::prepared::Prepared;
use super::search::{Search, face_count, rank, unless_failed};
use super::{AutoOptions, flowing, light};
use crate::outcome::Stopwatch;
use crate::{Choice, Error, Input, Warning};

/// Detail below the tolerance gets no quads of its own, within these shares of the diagonal.
const FINEST: [f64; 2] = [5e-4, 3e-3];

/// A vertex that stands for more of a mesh's points than this is a pole, not just a corner of loose triangles.
const MOST_COPIES: usize = 12;
/// Points within this share of the diagonal are copies.
const SAME_POINT: f64 = 1e-6;

/// Fits the user's layout, or one that follows the shape. If the search through decimated layouts has to stand in, also
/// returns why.
pub(super) fn best_fit(
    scan: &Input,
    prepared: &Prepared,
    options: &AutoOptions,
    clock: &mut Stopwatch,
    warnings: &mut Vec<Warning>,
    observer: Option<&dyn Observer>,
) -> Result<(Fitted, Option<Choice>), Error> {
    let mut attempt = |options: &AutoOptions| {
        let mut remarks = Vec::new();
        fit_with(scan, prepared, options, clock, &mut remarks, observer).map(|(fitted, why)| (fitted, why, remarks))
    };
    let mut best = attempt(options)?;
    let is_exceeded = |most: usize| face_count(&best.0) > most;
    // A limit that is missed anyway is not worth a worse model.
    if options.layout.is_none() && options.max_faces.is_some_and(is_exceeded) && !is_good(&best.0) {
        let usual = unless_failed(attempt(&AutoOptions { max_faces: None, ..options.clone() }))?;
        let is_better = |usual: &Fitted| is_good(usual) || (is_sound(usual) && !is_sound(&best.0));
        best = usual.filter(|usual| is_better(&usual.0)).unwrap_or(best);
    }
    warnings.extend(best.2);
    Ok((best.0, best.1))
}

/// A good network has fallen short only by leaning at a crease, which the fallback may do as much.
fn beats_fallback(first: &Fitted, fallback: &Fitted) -> bool {
    if is_good(fallback) { is_good(first) && first.lean <= fallback.lean } else { rank(first) < rank(fallback) }
}

fn is_good(fitted: &Fitted) -> bool {
    fitted.stop == Stop::ToleranceMet && is_sound(fitted)
}

fn is_sound(fitted: &Fitted) -> bool {
    fitted.folded.is_empty() && fitted.crossed.is_empty()
}

fn fit_with(
    scan: &Input,
    prepared: &Prepared,
    options: &AutoOptions,
    clock: &mut Stopwatch,
    warnings: &mut Vec<Warning>,
    observer: Option<&dyn Observer>,
) -> Result<(Fitted, Option<Choice>), Error> {
    let mesh = &prepared.mesh;
    let tolerance = options.tolerance.resolve(scan.points)?;
    let mut settings = g1_bezier::Options::default();
    settings.construction = options.construction;
    settings.tolerance = Some(tolerance);
    settings.outliers = prepared.outliers;
    let with_repeats = if light::applies(scan, options) { None } else { with_repeats(scan, prepared) };
    settings.points = with_repeats.as_deref().or(prepared.points.as_deref());
    if let Some(cage) = &options.layout {
        let layout = quad_layout::given(mesh, &cage.on_mesh(scan.points, mesh)?, options.crease_angle, observer)?;
        clock.seconds.parameterize += clock.lap();
        return Ok((g1_bezier::fit(mesh, &layout, &settings, observer)?, None));
    }

    let mut cutting = quad_layout::Options::default();
    cutting.crease_angle = options.crease_angle;
    cutting.most_quads = options.max_faces;
    cutting.finest = tolerance.clamp(FINEST[0] * mesh.diagonal(), FINEST[1] * mesh.diagonal());
    if options.find_creases && options.crease_angle.is_none() {
        cutting.creases = mesh.clear_creases(tolerance);
    }
    let mut shortfall = None;
    if options.construction == Construction::Gluing {
        match flowing::attempt(mesh, &cutting, &settings, tolerance, clock, observer)? {
            Ok(fitted) => return Ok((fitted, None)),
            Err(short) => shortfall = Some(short),
        }
    }
    let plan = Plan::new(mesh, cutting);
    let found = plan.crease_length();
    let mut search = Search::new(settings, observer);
    let (fitted, plan) = search.run(plan)?;
    clock.seconds.parameterize += search.layout_seconds;
    clock.seconds.fit += clock.lap() - search.layout_seconds;

    let choice = shortfall.as_ref().map(|short| Choice::new("layout", "decimated", &short.cause));
    if let Some(first) = shortfall.and_then(|short| short.fitted).filter(|first| beats_fallback(first, &fitted)) {
        return Ok((*first, None));
    }
    warnings.extend((plan.crease_length() < found).then(|| Warning::Rounded(1.0 - plan.crease_length() / found)));
    warnings.extend((plan.cuts > 0).then(|| Warning::Cleaned(format!("crumpled spots cut out: {}", plan.cuts))));
    Ok((fitted, choice))
}

/// The points to fit with a pole's repeats among them, if it has any: they are all measured, so it is no outlier.
fn with_repeats(scan: &Input, prepared: &Prepared) -> Option<Vec<Point3<f64>>> {
    let vertices = prepared.mesh.points();
    if scan.triangles.is_empty() || scan.points.len() <= vertices.len() + MOST_COPIES {
        return None;
    }
    let tree = KdTree::new(vertices);
    let same = (SAME_POINT * prepared.mesh.diagonal()).powi(2);
    let copy_of = |point: &Point3<f64>| tree.nearest(point).filter(|near| near.distance_squared < same);
    let mut copies: Vec<_> = scan.points.par_iter().filter_map(copy_of).map(|near| near.index).collect();
    copies.sort_unstable();
    let poles = copies.chunk_by(|a, b| a == b).filter(|run| run.len() > MOST_COPIES);
    let repeats: Vec<_> = poles.flat_map(|run| &run[1..]).map(|&vertex| vertices[vertex]).collect();
    (!repeats.is_empty()).then(|| [prepared.points.as_deref().unwrap_or(vertices), &repeats].concat())
}
