//! The stages of a fit: start sound, approach the mesh, refine to the tolerance, prune, and part what crosses.

pub(crate) mod approach;
mod crossings;
mod prune;
mod refine;
mod uncross;

use bspline_core::{Observer, Point3, report};
use quad_layout::Layout;
use scan_mesh::Mesh;
use spline_brep::Flaw;

use crate::builder::Builder;
use crate::creases::Creases;
use crate::feet::Foot;
use crate::gluing::Gluing;
use crate::lean::MOST_LEAN;
use crate::measure::Errors;
use crate::normal_curves::NormalCurves;
use crate::normals::Normals;
use crate::splines::Splines;
use crate::target::Target;
use crate::work::Work;
use crate::{BadOption, Construction, Error, Network, Options, Outcome, Refinement, Stop};

/// The share of the effort that the first surface may take: if another layout can be tried, and if not.
const START_SHARES: [f64; 2] = [0.17, 0.75];
/// A point is swallowed if it is this many tolerances away, from a patch that is less than this many times as large.
const SWALLOWED: f64 = 3.0;
const SWALLOWING_SIZE: f64 = 6.0;
/// A layout may swallow this many times the outliers. Small patches still reach most of them.
const MOST_SWALLOWED_BY_SPLINES: f64 = 0.6;
const MOST_SWALLOWED_BY_PATCHES: f64 = 2.4;
/// A sound fit is not given up once it has taken this share of the effort.
const MOST_WASTED: f64 = 0.27;
/// The default tolerance, as a share of the diagonal. A tighter one makes no more points count as swallowed.
pub(crate) const USUAL_TOLERANCE: f64 = 1e-3;
/// A quad of this many levels could already hold a million patches.
const MOST_LEVELS: u8 = 10;

/// Fits a G1 network of bi-quintic patches to a mesh, over a layout that was made from the same mesh.
///
/// Patches are split until the points lie within the tolerance of the network, and the network within 1.5 tolerances
/// of the mesh's facets. A miss is no error: the best network is returned, and [`Outcome::stop`] says why.
///
/// ```
/// # use scan_mesh::{Mesh, Point3};
/// # let corners = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.3], [0.0, 1.0, 0.0]];
/// # let mesh = Mesh::new(corners.map(Point3::from).to_vec(), vec![[0, 1, 2], [0, 2, 3]])?;
/// let layout = quad_layout::automatic(&mesh, &Default::default(), None)?;
/// let mut options = g1_bezier::Options::default();
/// options.tolerance = Some(0.01);
/// let fitted = g1_bezier::fit(&mesh, &layout, &options, None)?;
/// assert!(fitted.max < 0.01 && fitted.folded.is_empty());
///
/// options.tolerance = Some(0.0);
/// let error = g1_bezier::fit(&mesh, &layout, &options, None).unwrap_err();
/// assert_eq!(error.bad_option(), Some(g1_bezier::BadOption::Tolerance));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, the layout is of another mesh, the first equations have no solution, or the observer
/// cancels.
pub fn fit(mesh: &Mesh, layout: &Layout, options: &Options, observer: Option<&dyn Observer>) -> Result<Outcome, Error> {
    let normals = Normals::new(mesh, layout);
    let mut target = Target::new(mesh, &normals)?;
    let tolerance = options.tolerance.map_or(USUAL_TOLERANCE, |tolerance| tolerance / target.frame.diagonal());
    check(mesh, layout, options, tolerance)?;
    let has_knots = options.construction == Construction::Gluing && options.refinement == Refinement::Knots;
    if has_knots {
        target.round_facets(tolerance);
    }
    let creases = Creases::new(&target, &normals, layout, tolerance);
    let mut work = Work::new(&target, &creases, layout, options.points, tolerance);
    let mut builder: Box<dyn Builder> = match options.construction {
        Construction::Gluing if has_knots => Box::new(Splines::default()),
        Construction::Gluing => Box::new(Gluing::default()),
        Construction::NormalCurves => Box::new(NormalCurves::default()),
    };
    report(observer, "fit", 0.0)?;
    let start_share = START_SHARES[usize::from(!options.may_give_up)];
    builder.start(&mut work, (start_share * options.most_effort as f64) as usize)?;
    if !has_knots && work.nets.len() < options.most_patches && (work.unsound().is_empty() || !options.may_give_up) {
        approach::approach(&mut work, builder.as_mut(), options, observer)?;
    }
    work.leave_layout();
    if options.may_give_up && (!work.unsound().is_empty() || has_swallowed_features(&work, options)) {
        return outcome(&work, options, Stop::GaveUp, Vec::new());
    }
    let stop = refine::refine(&mut work, &mut builder, options, observer)?;
    if stop == Stop::Cramped {
        return outcome(&work, options, stop, Vec::new());
    }
    prune::prune(&mut work, &mut builder, options, observer)?;
    let was_met = has_knots && Errors::of(&work, options.outliers).is_met();
    let flaws = uncross::uncross(&mut work, &mut builder, options, observer)?;
    let first = outcome(&work, options, stop, flaws)?;
    if was_met && first.stop != Stop::ToleranceMet && first.crossed.is_empty() && work.effort < options.most_effort {
        return Ok(regained(&mut work, &mut builder, options, observer)?.unwrap_or(first));
    }
    Ok(first)
}

/// Refines again after lifted points have used up the outliers. `None` unless that meets the tolerance uncrossed.
fn regained(
    work: &mut Work,
    builder: &mut Box<dyn Builder>,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Option<Outcome>, Error> {
    // The fit has been reported as done, and progress should not step back.
    let held = observer.map(|observer| |stage: &str, _: f64| observer.progress(stage, 1.0));
    let mut attempt = || {
        let stop = refine::refine(work, builder, options, held.as_ref().map(|held| held as &dyn Observer))?;
        if !Errors::of(work, options.outliers).is_met() {
            return Ok(None);
        }
        let flaws = uncross::uncross(work, builder, options, observer)?;
        let second = outcome(work, options, stop, flaws)?;
        Ok(Some(second).filter(|second| second.stop == Stop::ToleranceMet && second.crossed.is_empty()))
    };
    match attempt() {
        Err(Error::Solve(_) | Error::Faces(_)) => Ok(None),
        other => other,
    }
}

/// Whether many points lie on features that the layout's map has crushed, so that splitting would not reach them.
fn has_swallowed_features(work: &Work, options: &Options) -> bool {
    let is_swallowed = |foot: &&Foot| {
        foot.distance > SWALLOWED * work.tolerance.max(USUAL_TOLERANCE)
            && work.extent(foot.leaf) < SWALLOWING_SIZE * foot.distance
    };
    let share = work.feet.iter().filter(is_swallowed).count() as f64 / work.feet.len() as f64;
    let most = if work.forest.has_splines() { MOST_SWALLOWED_BY_SPLINES } else { MOST_SWALLOWED_BY_PATCHES };
    share > most * options.outliers && (work.effort as f64) < MOST_WASTED * options.most_effort as f64
}

fn outcome(work: &Work, options: &Options, stop: Stop, flaws: Vec<Flaw>) -> Result<Outcome, Error> {
    let errors = Errors::of(work, options.outliers);
    let size = work.target.frame.diagonal();
    let feet = &work.feet[..work.scanned];
    let (most_leaning, leaning) = errors.most_leaning();
    Ok(Outcome {
        network: Network::of(work)?,
        stop: if !matches!(stop, Stop::GaveUp | Stop::Cramped) && errors.is_met() { Stop::ToleranceMet } else { stop },
        feet: feet.iter().map(|foot| foot.site).collect(),
        rms: size * (feet.iter().map(|foot| foot.distance.powi(2)).sum::<f64>() / feet.len() as f64).sqrt(),
        max: size * feet.iter().map(|foot| foot.distance).fold(0.0, f64::max),
        max_to_mesh: size * work.anchors.iter().flatten().fold(0.0, |max, anchor| anchor.distance.max(max)),
        lean: MOST_LEAN * leaning,
        most_leaning,
        errors: errors.of_leaves,
        folded: errors.unsound,
        pleated: errors.pleated,
        crossed: uncross::crossed(work, &flaws),
        flaws,
        effort: work.effort,
    })
}

fn check(mesh: &Mesh, layout: &Layout, options: &Options, tolerance: f64) -> Result<(), Error> {
    let is_usable =
        |points: &[Point3<f64>]| !points.is_empty() && points.iter().flat_map(Point3::iter).all(|x| x.is_finite());
    let faults = [
        (!layout.is_of(mesh), BadOption::Layout),
        (!(tolerance > 0.0 && tolerance.is_finite()), BadOption::Tolerance),
        (!(0.0..1.0).contains(&options.outliers), BadOption::Outliers),
        (!(1..=MOST_LEVELS).contains(&options.deepest), BadOption::Deepest),
        (!options.points.is_none_or(is_usable), BadOption::Points),
    ];
    faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(fault.1.into()))
}
