//! The entry points.

use std::borrow::Cow;

use bspline_core::{Bounds, Frame, KnotVector, Observer, Parameterization, Point2, Point3, Projector, Surface, report};

use crate::correction::fit_given_parameters;
use crate::data::{Data, checked_bounds, unit_mean_weights};
use crate::grid::mean_speeds;
use crate::levels::{Levels, Purpose};
use crate::options::DEFAULT_TOLERANCE;
use crate::sheet::Sheet;
use crate::{BadOption, Border, Error, Options, Outcome, Stop};

/// The control points each way of the first fit.
const ONE_SPAN: usize = 4;
/// Those of a second try, as a single span cannot follow a scan that curls right round.
const FOUR_SPANS: usize = 7;
/// A draft starts with spans that a fixed net still cuts into at least this many on average, wherever the error is,
const PARTS_PER_FIRST_SPAN: usize = 4;
/// but with no more than the domain halved this often.
const MOST_SKIPPED_HALVINGS: u32 = 3;
/// The points and the net of the coarse fit that measures the speeds.
const TRIAL_POINTS: usize = 4000;
const TRIAL_NET: [usize; 2] = [6, 6];
/// Its multiples pick the points evenly, where a plain stride could pick one column of a grid.
const GOLDEN_STEP: f64 = 0.618_033_988_749_895;

/// Fits a surface to points with given parameters, which need not span the unit square.
///
/// The parameterization's surface is used only for [`Border::Fixed`]; otherwise a faired linear fit is a better start.
///
/// # Errors
/// [`Error::Option`] for a bad option; [`Error::Count`] or [`Error::Parameter`] unless each point has one finite (u, v);
/// [`Error::Spline`] if a point is not finite or all are the same; [`Error::Degenerate`] if points or parameters lie on
/// a line; [`Error::Folded`] if every surface over the parameters folds; [`Error::Cancelled`].
/// A missed tolerance is no error: see [`Outcome::stop`].
///
/// ```
/// use bspline_core::{Parameterization, Point2, Point3};
///
/// let uv: Vec<_> = (0..100).map(|k| Point2::new(f64::from(k / 10), f64::from(k % 10))).collect();
/// let points: Vec<_> = uv.iter().map(|at| Point3::new(at.x, at.y, 0.1 * at.x * at.y)).collect();
/// let fitted = lsq_fit::fit(&points, &Parameterization::new(uv, None), &Default::default(), None)?;
/// approx::assert_relative_eq!(fitted.surface.point_at(2.5, 4.0), Point3::new(2.5, 4.0, 1.0), epsilon = 1e-3);
/// # Ok::<(), lsq_fit::Error>(())
/// ```
pub fn fit(
    points: &[Point3<f64>],
    parameterization: &Parameterization,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    fit_for(Purpose::Result, points, Cow::Borrowed(parameterization), options, observer)
}

/// As [`fit`], for a purpose, and with no copy of parameters that are given away.
///
/// # Errors
/// As [`fit`].
pub fn fit_for(
    purpose: Purpose,
    points: &[Point3<f64>],
    parameterization: Cow<Parameterization>,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let uv = &parameterization.uv;
    options.validate(points.len())?;
    if uv.len() != points.len() {
        return Err(Error::Count { points: points.len(), found: uv.len(), what: "(u, v) pairs" });
    }
    let (frame, bounds) = rayon::join(|| Frame::of(points), || checked_bounds(uv));
    let frame = frame?;
    let Bounds { low, high } = bounds?;
    report(observer, "fit", 0.0)?;
    if options.border == Border::Fixed {
        let first = parameterization.surface.as_ref().ok_or(BadOption::Border)?;
        let sheet = Sheet::new(bicubic(first, &frame, options.net)?, uv, options)?;
        let data = Data::new(points, uv, &frame, options);
        let sheet = fit_given_parameters(sheet, &data, &mut Default::default())?;
        return grow(sheet, true, purpose, &data, &frame, observer);
    }

    let weight = unit_mean_weights(options);
    let point = |k: usize| (weight(k), frame.to_local(&points[k]));
    let speeds = trial_speeds(uv, [low, high], &point)?;
    let margin = options.margin * (0..2).map(|k| speeds[k] * (high[k] - low[k])).product::<f64>().sqrt();
    let domain = [0, 1].map(|k| [low[k] - margin / speeds[k], high[k] + margin / speeds[k]]);
    if let (Some(net), Some(0)) = (options.net, options.corrections) {
        let (sheet, squared_gaps) = Sheet::first_fit(even_knots(domain, net)?, speeds, uv, point, options)?;
        let rms = frame.diagonal() * (squared_gaps / points.len() as f64).sqrt();
        return Ok(Outcome {
            surface: sheet.surface.mapped(|p| frame.to_world(p)),
            uv: parameterization.into_owned().uv,
            rms,
            stop: Stop::FixedNet,
        });
    }
    let first_fit = |size: usize| {
        let net = options.net.map_or([size; 2], |net| net.map(|limit| limit.min(size)));
        Sheet::first_fit(even_knots(domain, net)?, speeds, uv, point, options)
    };
    let (sheet, _) = first_fit(first_size(purpose, options)).or_else(|_| first_fit(FOUR_SPANS))?;
    grow(sheet, true, purpose, &Data::new(points, uv, &frame, options), &frame, observer)
}

/// The control points each way of the first fit. A draft skips the levels that halve every span in any case.
fn first_size(purpose: Purpose, options: &Options) -> usize {
    let net = options.net.filter(|_| purpose == Purpose::Draft);
    let spans = net.and_then(|[rows, columns]| ((rows.min(columns) - 3) / PARTS_PER_FIRST_SPAN).checked_ilog2());
    spans.map_or(ONE_SPAN, |halvings| (1 << halvings.min(MOST_SKIPPED_HALVINGS)) + 3)
}

/// One faired linear fit over given interior knots, for a caller that chooses its own. The parameters stay as they are.
///
/// The surface is bicubic, and its domain is `domain`, which must hold every (u, v). Of the options, only those of the
/// fairing, the weights and the solver count.
///
/// # Errors
/// As [`fit`]; [`Error::Spline`] also if the knots do not rise within the domain.
///
/// ```
/// use bspline_core::{Bounds, Point2, Point3};
///
/// let uv: Vec<_> = (0..100).map(|k| Point2::new(f64::from(k / 10), f64::from(k % 10))).collect();
/// let points: Vec<_> = uv.iter().map(|at| Point3::new(at.x, at.y, 0.1 * at.x * at.y)).collect();
/// let surface = lsq_fit::fit_over(&points, &uv, Bounds::of(&uv), [&[2.0, 3.0], &[]], &Default::default())?;
/// assert_eq!(surface.net_size(), [6, 4]);
/// # Ok::<(), lsq_fit::Error>(())
/// ```
pub fn fit_over(
    points: &[Point3<f64>],
    uv: &[Point2<f64>],
    domain: Bounds<2>,
    knots: [&[f64]; 2],
    options: &Options,
) -> Result<Surface, Error> {
    options.validate(points.len())?;
    if uv.len() != points.len() {
        return Err(Error::Count { points: points.len(), found: uv.len(), what: "(u, v) pairs" });
    }
    if let Some(outside) = uv.iter().position(|uv| !(domain.low <= *uv && *uv <= domain.high)) {
        return Err(Error::Parameter(outside));
    }
    let frame = Frame::of(points)?;
    let weight = unit_mean_weights(options);
    let point = |k: usize| (weight(k), frame.to_local(&points[k]));
    let speeds = trial_speeds(uv, checked_bounds(uv)?.corners(), &point)?;
    let [u, v] = [0, 1].map(|k| KnotVector::clamped(3, [domain.low[k], domain.high[k]], knots[k]));
    let (sheet, _) = Sheet::first_fit([u?, v?], speeds, uv, point, options)?;
    Ok(sheet.surface.mapped(|point| frame.to_world(point)))
}

/// Improves a surface that already lies near the points, such as a first control net or a fit to some of them.
///
/// The points are projected onto it, and it keeps its domain. It also keeps its knots, unless it is not bicubic or
/// has more than [`Options::net`]. A surface that is folded is refused.
///
/// # Errors
/// As [`fit`]; [`Error::Degenerate`] also if the points project onto one line of the surface.
///
/// ```
/// use bspline_core::{Point3, Surface};
///
/// let corners = [[0.0, 0.0], [0.0, 19.0], [19.0, 0.0], [19.0, 19.0]].map(|[x, y]| Point3::new(x, y, 0.0));
/// let flat = Surface::bezier([1, 1], corners.to_vec())?;
/// let grid = (0..400).map(|k| [k / 20, k % 20].map(f64::from));
/// let points: Vec<_> = grid.map(|[x, y]| Point3::new(x, y, (0.3 * x).sin())).collect();
/// assert_eq!(lsq_fit::refine(&points, &flat, &Default::default(), None)?.stop, lsq_fit::Stop::ToleranceMet);
/// # Ok::<(), lsq_fit::Error>(())
/// ```
pub fn refine(
    points: &[Point3<f64>],
    surface: &Surface,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    options.validate(points.len())?;
    let frame = Frame::of(points)?;
    let projector = Projector::new(surface);
    report(observer, "fit", 0.0)?;
    let uv = projector.project_each_near(
        points,
        options.tolerance.unwrap_or(DEFAULT_TOLERANCE * frame.diagonal()),
        |_, foot| foot.uv,
    );
    checked_bounds(&uv)?;
    let shrunk = options.net.filter(|net| (0..2).any(|k| net[k] < surface.net_size()[k]));
    let sheet = Sheet::new(bicubic(surface, &frame, shrunk)?, &uv, options)?;
    let data = Data::new(points, &uv, &frame, options);
    drop(uv);
    let keeps_parameters = options.corrections == Some(0);
    let sheet = if keeps_parameters { fit_given_parameters(sheet, &data, &mut Default::default())? } else { sheet };
    grow(sheet, keeps_parameters, Purpose::Result, &data, &frame, observer)
}

fn grow(
    sheet: Sheet,
    restarts: bool,
    purpose: Purpose,
    data: &Data,
    frame: &Frame,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let (state, stop) = Levels::run(sheet, restarts, purpose, data, observer)?;
    let mean_square = crate::residuals::squared_sum(&state.residuals, &data.weights) / data.points.len() as f64;
    Ok(Outcome {
        surface: state.sheet.surface.mapped(|point| frame.to_world(point)),
        uv: data.in_input_order(state.residuals.iter().map(|residual| residual.uv)),
        rms: frame.diagonal() * mean_square.sqrt(),
        stop,
    })
}

fn even_knots(domain: [[f64; 2]; 2], net: [usize; 2]) -> Result<[KnotVector; 2], Error> {
    let [u, v] = [0, 1].map(|k| {
        let [low, high] = domain[k];
        let spans = net[k] - 3;
        let interior: Vec<f64> = (1..spans).map(|i| low + (high - low) * i as f64 / spans as f64).collect();
        KnotVector::clamped(3, domain[k], &interior)
    });
    Ok([u?, v?])
}

/// The speeds of a coarse fit to a few thousand of the points.
fn trial_speeds(
    uv: &[Point2<f64>],
    [low, high]: [Point2<f64>; 2],
    point: &(impl Fn(usize) -> (f64, Point3<f64>) + Sync),
) -> Result<[f64; 2], Error> {
    let picks: Vec<usize> = match uv.len() {
        count @ ..TRIAL_POINTS => (0..count).collect(),
        count => (0..TRIAL_POINTS).map(|k| ((k as f64 * GOLDEN_STEP).fract() * count as f64) as usize).collect(),
    };
    let few: Vec<_> = picks.iter().map(|&k| uv[k]).collect();
    let knots = even_knots([0, 1].map(|k| [low[k], high[k]]), TRIAL_NET)?;
    let guess = [0, 1].map(|k| (high[k] - low[k]).recip());
    let (sheet, _) = Sheet::first_fit(knots, guess, &few, |k| (1.0, point(picks[k]).1), &Options::default())?;
    Ok(mean_speeds(&sheet.surface, &few))
}

/// The surface in the frame, as a bicubic: exactly if its degrees allow and no net is asked for, else resampled.
fn bicubic(surface: &Surface, frame: &Frame, net: Option<[usize; 2]>) -> Result<Surface, Error> {
    let surface = surface.mapped(|point| frame.to_local(point));
    let knots = [surface.u_knots(), surface.v_knots()];
    if net.is_none() && knots.iter().all(|knots| knots.degree() <= 3) {
        return Ok(surface.elevated_to([3, 3])?);
    }
    let net = net.unwrap_or(surface.net_size().map(|count| count.max(4)));
    let [u, v] = even_knots(knots.map(KnotVector::domain), net)?.map(|knots| knots.greville());
    let grid: Vec<_> =
        u.iter().flat_map(|&u| v.iter().map(move |&v| (u, v))).map(|(u, v)| surface.point_at(u, v)).collect();
    Ok(Surface::interpolate_at(&grid, [&u, &v], [3, 3])?)
}
