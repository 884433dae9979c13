//! Fit, measure, split, and again (Lin, Chen and Bao, 2007, section 5).

use bspline_core::{Observer, Point3, report};
use quad_layout::Layout;
use scan_mesh::Mesh;

use crate::gluing::Gluing;
use crate::measure::{Errors, far_from_layout};
use crate::normal_curves::NormalCurves;
use crate::target::Target;
use crate::work::Work;
use crate::{Construction, Error, Network, Options, Outcome, Stop};

/// The most fits to the layout's own map, and then to closest points.
const APPROACHES: usize = 5;
const MOST_ROUNDS: usize = 16;
/// Rounds in a row that may leave more than this share of the error.
const PATIENCE: usize = 2;
const SLOW_GAIN: f64 = 0.95;
/// Points further away than this many tolerances gain weight, by at most a factor each round and up to a limit.
const BOOST_FROM: f64 = 0.7;
const MOST_BOOST: [f64; 2] = [3.0, 30.0];

/// A way to make G1 patches.
pub(crate) trait Builder {
    /// Fits G1 patches over the present leaves, folding none that was unfolded, and ends with [`Work::project`].
    /// The first call finds no patches yet, and may split leaves.
    fn improve(&mut self, work: &mut Work) -> Result<(), Error>;

    /// Takes note that leaves were split: `parents` has the old number of each.
    fn inherit(&mut self, parents: &[usize]);
}

/// Fits a G1 network of bi-quintic patches to a mesh, over a layout that was made from the same mesh.
///
/// Patches are split until the points lie within the tolerance of the network, and the network within 1.5 tolerances
/// of the mesh's facets. A miss is no error: the best network is returned, and [`Outcome::stop`] says why.
pub fn fit(mesh: &Mesh, layout: &Layout, options: &Options, observer: Option<&dyn Observer>) -> Result<Outcome, Error> {
    let target = Target::new(mesh)?;
    let size = target.frame.diagonal();
    let tolerance = options.tolerance.map_or(1e-3, |tolerance| tolerance / size);
    check(mesh, layout, options, tolerance)?;
    let mut work = Work::new(&target, layout, options.points, tolerance);
    let mut builder: Box<dyn Builder> = match options.construction {
        Construction::Gluing => Box::new(Gluing::default()),
        Construction::NormalCurves => Box::new(NormalCurves::default()),
    };
    approach(&mut work, builder.as_mut(), options, observer)?;
    let (work, errors, stop) = refine(work, builder.as_mut(), options, observer)?;
    let distances = || work.feet[..work.scanned].iter().map(|foot| size * foot.gap.norm());
    Ok(Outcome {
        network: Network::of(&work)?,
        stop,
        feet: work.feet[..work.scanned].iter().map(|foot| foot.site).collect(),
        rms: (distances().map(|distance| distance * distance).sum::<f64>() / work.scanned as f64).sqrt(),
        max: distances().fold(0.0, f64::max),
        max_to_mesh: size * work.anchors.as_flattened().iter().fold(0.0, |max, anchor| anchor.distance.max(max)),
        errors: errors.of_leaves,
        folded: errors.folded,
        pleated: errors.pleated,
    })
}

/// Fits the layout's own map, and splits patches until they are near enough for closest points to be trusted.
fn approach(
    work: &mut Work,
    builder: &mut dyn Builder,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<(), Error> {
    let mut fewest = usize::MAX;
    for round in 1..=APPROACHES {
        report(observer, "fit", 0.0)?;
        builder.improve(work)?;
        let far = far_from_layout(work);
        // Where the mesh is crumpled, splitting only multiplies the trouble.
        let is_hopeless = far.len() / 2 > fewest;
        fewest = fewest.min(far.len());
        work.focus_on(&far);
        if round == APPROACHES || is_hopeless || !split(work, builder, far, options) {
            break;
        }
    }
    work.follows_layout = false;
    work.is_in_focus.fill(true);
    work.project();
    Ok(())
}

/// Splits the patches that fail and fits again. Returns the best round.
fn refine<'a>(
    mut work: Work<'a>,
    builder: &mut dyn Builder,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<(Work<'a>, Errors, Stop), Error> {
    builder.improve(&mut work)?;
    let mut errors = Errors::of(&work, options.outliers);
    let (mut best, mut idle, mut stop) = ((work.clone(), errors.clone()), 0, Stop::Stalled);
    for round in 1..MOST_ROUNDS {
        if errors.is_done() || idle >= PATIENCE {
            break;
        }
        report(observer, "fit", 1.0 - 0.7_f64.powi(round as i32))?;
        for foot in &mut work.feet {
            let factor = (foot.gap.norm() / (BOOST_FROM * work.tolerance)).clamp(1.0, MOST_BOOST[0]);
            foot.boost = (foot.boost * factor).min(MOST_BOOST[1]);
        }
        work.focus_on(&[errors.failing(), errors.crooked()].concat());
        stop = if split(&mut work, builder, errors.failing(), options) { Stop::Stalled } else { Stop::SizeLimit };
        builder.improve(&mut work)?;
        errors = Errors::of(&work, options.outliers);
        idle = if errors.rank(1.0) < best.1.rank(SLOW_GAIN) { 0 } else { idle + 1 };
        if errors.rank(1.0) < best.1.rank(1.0) {
            best = (work.clone(), errors.clone());
        }
    }
    let stop = if best.1.reached <= 1.0 { Stop::ToleranceMet } else { stop };
    Ok((best.0, best.1, stop))
}

/// Splits the wanted leaves, in order as long as there is room. Returns whether there were any.
fn split(work: &mut Work, builder: &mut dyn Builder, wanted: Vec<usize>, options: &Options) -> bool {
    let (mut marked, before) = (vec![false; work.nets.len()], work.nets.len());
    let mut count = before;
    for leaf in wanted {
        if count + 3 <= options.most_patches && work.forest.leaves[leaf].level < options.deepest {
            count += 3 * work.forest.mark(leaf, &mut marked);
        }
    }
    if count > before {
        builder.inherit(&work.split(&marked));
    }
    count > before
}

fn check(mesh: &Mesh, layout: &Layout, options: &Options, tolerance: f64) -> Result<(), Error> {
    let is_usable =
        |points: &[Point3<f64>]| !points.is_empty() && points.iter().flat_map(Point3::iter).all(|x| x.is_finite());
    let faults = [
        (!layout.is_of(mesh), "the layout was made from another mesh"),
        (!(tolerance > 0.0 && tolerance.is_finite()), "the tolerance must be a positive number"),
        (!(0.0..1.0).contains(&options.outliers), "the share of outliers must be from 0 to below 1"),
        (!(1..=10).contains(&options.deepest), "the deepest level must be from 1 to 10"),
        (!options.points.is_none_or(is_usable), "the points must be finite, and at least one"),
    ];
    faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::Option(fault.1)))
}
