//! Which bodies of a scan are designed parts, and come out well as such.

use bspline_core::{Observer, Point3};
use part_rebuild::{Kind, Part, Source};
use scan_mesh::{FaceId, FaceIndex, Mesh};

use spline_brep::Model;

use super::ConvertOptions;
use crate::diagnosis::Screened;
use crate::part::{Assembly, Attempt, Body, Contact, Rebuilt, Refusal, enclosed, rebuild};
use crate::{AutoOptions, Choice, Diagnosis, Error, Form, Outcome, Tolerance, Warning};

/// A body is taken for a part if primitives explain this share of it. A figure's flat base is far less.
const LEAST_ANALYTIC: f64 = 0.5;
/// Rebuilt bodies with less than this share of the area are debris beside the object, and not worth keeping apart.
const LEAST_REBUILT: f64 = 0.02;
/// A plane that meets another at less than this angle, or is one triangle, may be a facet of a curved surface.
const SHALLOW: f64 = 25.0_f64.to_radians();
/// A body is faceted if it has more such planes than this, and they are this share of its faces.
const FEW_FACETS: usize = 40;
const MOST_FACETS: f64 = 0.4;
/// All but this share of a part's area must lie within this share of the diagonal of its triangles. Where they are
/// coarser, a polygon may be meant as much as a circle.
const BULGING: f64 = 0.01;
const LARGEST_BULGE: f64 = 0.0045;
/// That is measured on tiles within this share of the limit, and no longer than this share of the part.
const CHORD: f64 = 0.05;
const LONGEST_TILE: f64 = 0.03;

/// How far a part may lie from the mesh's vertices, how many of them further, and how far from its triangles.
struct Limits {
    distance: f64,
    outliers: f64,
    bulge: f64,
}

/// What became of the attempt.
pub(super) enum Finding {
    Part(Box<Outcome>),
    /// Why the model is no part, if it might have been taken for one.
    NoPart(Option<Choice>),
}

/// Rebuilds the bodies that are designed parts, if any is, and covers the others with patches.
pub(super) fn attempt(
    screened: &Screened,
    diagnosis: &Diagnosis,
    tolerance: Tolerance,
    options: &ConvertOptions,
    observer: Option<&dyn Observer>,
) -> Result<Finding, Error> {
    let must_close = options.fill_holes || diagnosis.form == Form::Closed;
    let is_cloud = screened.object().triangles.is_empty();
    let woven = if is_cloud && must_close { enclosed(screened, observer)? } else { None };
    if is_cloud && woven.is_none() {
        return Ok(Finding::NoPart(None));
    }
    let distance = tolerance.resolve(&screened.bounds.corners())?;
    let mut settings = part_rebuild::Options::default();
    settings.tolerance = Some(distance);
    settings.least_analytic = LEAST_ANALYTIC;
    settings.subdivide = false;
    // A cloud has no cracks, and its holes are what the scanner did not see.
    settings.fill_holes = is_cloud;
    let limits =
        Limits { distance, outliers: tolerance.outliers, bulge: distance.max(LARGEST_BULGE * diagnosis.diagonal) };
    let assembly = Assembly::new(screened, woven.as_ref(), |body| match obstacle(body, must_close && !is_cloud) {
        Some(reason) => Ok(Err(Refusal::Other(reason.into()))),
        None => Ok(rebuild(body, &settings, observer)?.and_then(|it| judged(body, it, &limits))),
    })?;

    let declined = |reason: String| Ok(Finding::NoPart(Some(Choice::new("part", "no", reason))));
    let rebuilt_area: f64 = assembly.rebuilt.iter().map(|(body, _)| body.area).sum();
    let refused_area: f64 = assembly.refused.iter().map(|(body, _)| body.area).sum();
    let largest = assembly.refused.iter().max_by(|a, b| a.0.area.total_cmp(&b.0.area));
    // Patches follow a cloud better than they follow the rough mesh between its points.
    if let Some((_, refusal)) = largest.filter(|_| is_cloud || rebuilt_area < LEAST_REBUILT * refused_area) {
        return declined(refusal.to_string());
    }
    let too_many = |faces: usize| options.max_faces.filter(|&most| faces > most).map(|most| (faces, most));
    let in_words = |(faces, most)| format!("as a designed part it takes {faces} faces, not the {most} allowed");
    if let Some(excess) = too_many(assembly.face_count() + assembly.refused.len()) {
        return declined(in_words(excess));
    }
    let job = Choice::new("job", "part", reason(&assembly));
    let max_faces = options.max_faces.map(|most| most - assembly.face_count());
    let for_rest = AutoOptions { fill_holes: options.fill_holes, max_faces, find_creases: true, ..Default::default() };
    match assembly.finish(&tolerance, &for_rest, observer) {
        Ok(outcome) => match too_many(outcome.model.faces().len()) {
            Some(excess) => declined(in_words(excess)),
            None => Ok(Finding::Part(Box::new(Outcome { choices: vec![job], ..outcome }))),
        },
        Err(Error::Cancelled) => Err(Error::Cancelled),
        Err(error) => declined(error.to_string()),
    }
}

/// Cleaning unites bodies and closes gaps, and a part is rebuilt without it.
fn obstacle(body: &Body, must_close: bool) -> Option<&'static str> {
    if body.contact == Contact::Overlapping {
        return Some("it overlaps another body, and is united with it; `resurf part` keeps them apart");
    }
    let has_gaps = body.is_open && (must_close || body.contact == Contact::Touching);
    has_gaps.then_some("its mesh has gaps to close; `resurf part` leaves them open")
}

/// Refuses a part that is faceted, flawed, or too far from its vertices.
fn judged(body: &Body, rebuilt: Rebuilt, limits: &Limits) -> Attempt {
    let refused = |reason: String| Err(Refusal::Other(reason));
    let model = &rebuilt.part.model;
    let facets = facets(&body.mesh, &rebuilt.part);
    if facets > FEW_FACETS && facets as f64 > MOST_FACETS * model.faces().len() as f64 {
        return refused(format!("{facets} of its planes look like the facets of a curved surface"));
    }
    if let Some(flaw) = rebuilt.flaws.first() {
        let fault = if matches!(flaw, Warning::Crossing(_)) { "cuts through itself" } else { "is folded or pleated" };
        return refused(format!("as a designed part it {fault}"));
    }
    let deviation = model.deviation(body.mesh.points(), limits.distance);
    if !deviation.is_ok_and(|deviation| deviation.quantile(1.0 - limits.outliers) <= limits.distance) {
        return refused("as a designed part it misses the tolerance".into());
    }
    if rebuilt.part.source == Source::Export && !follows_the_triangles(model, &body.mesh, limits.bulge) {
        return refused("true curves would lie far outside its coarse triangles; `resurf part` gives them".into());
    }
    Ok(rebuilt)
}

/// Whether the model keeps within `reach` of the mesh between its vertices too.
fn follows_the_triangles(model: &Model, mesh: &Mesh, reach: f64) -> bool {
    let size = model.diagonal();
    let Ok(tiles) = model.tessellate_evenly(CHORD * reach.min(size), LONGEST_TILE * size) else { return false };
    let corners = tiles.triangles.iter().map(|triangle| triangle.map(|corner| tiles.points[corner as usize].coords));
    let (middles, areas): (Vec<_>, Vec<_>) =
        corners.map(|[a, b, c]| (Point3::from((a + b + c) / 3.0), (b - a).cross(&(c - a)).norm())).unzip();
    let feet = FaceIndex::new(mesh).closest_all(&middles);
    let far: f64 = feet.iter().zip(&areas).filter(|(foot, _)| foot.distance > reach).map(|(_, area)| area).sum();
    far <= BULGING * areas.iter().sum::<f64>()
}

/// How many planes may be facets.
fn facets(mesh: &Mesh, part: &Part) -> usize {
    let faces = part.model.faces();
    let face_of = |triangle: FaceId| part.face_of_triangle[triangle.index()] as usize;
    let is_plane = |face: usize| faces[face].primitive().is_some_and(|surface| surface.kind() == Kind::Plane);
    let mut triangles = vec![0_usize; faces.len()];
    mesh.faces().for_each(|triangle| triangles[face_of(triangle)] += 1);
    let mut is_facet: Vec<_> = triangles.iter().map(|&count| count == 1).collect();
    for side in mesh.half_edges() {
        let own = face_of(side.face());
        let meets_plane = mesh.twin(side).map(|twin| face_of(twin.face())).is_some_and(|it| it != own && is_plane(it));
        is_facet[own] |= meets_plane && mesh.dihedral_angle(side).is_some_and(|angle| angle.abs() < SHALLOW);
    }
    (0..faces.len()).filter(|&face| is_facet[face] && is_plane(face)).count()
}

fn reason(assembly: &Assembly) -> String {
    let rebuilt = assembly.rebuilt.len();
    match assembly.refused.len() {
        0 => {
            let percentage = (100.0 * assembly.analytic_share(|_| 0.0) + 0.5).floor();
            format!("planes, cylinders, cones, spheres and tori explain {percentage}% of the surface")
        }
        others => format!("designed parts are {rebuilt} of the {} bodies; the rest get patches", rebuilt + others),
    }
}
