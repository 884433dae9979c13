//! The two entry points.

use bspline_core::{Frame, KnotVector, Observer, Parameterization, Point2, Point3, Projector, Surface, report};

use crate::data::{Data, checked_bounds, unit_mean_weights};
use crate::grid::mean_speeds;
use crate::levels::Levels;
use crate::sheet::Sheet;
use crate::{Border, Error, Options};

/// Why no more knots were added.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// All points but the allowed outliers lie within the tolerance.
    ToleranceMet,
    /// The tolerance is missed, and what is left is noise, which more knots would only follow.
    Noise,
    /// The tolerance is missed at [`Options::most_control_points`], or with spans too short to split.
    NetLimit,
    /// The net has the size asked for, whether or not that meets the tolerance.
    FixedNet,
}

/// A fitted surface.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Bicubic, with a normal that is proved not to vanish. Distant parts of it may still cross each other.
    pub surface: Surface,
    /// Each point's parameters on it: its foot, unless corrections were off.
    pub uv: Vec<Point2<f64>>,
    /// The weighted root mean square of the distances at those parameters.
    pub rms: f64,
    /// Why the net has its size.
    pub stop: Stop,
}

/// Fits a surface to points with given parameters, which need not span the unit square.
///
/// The parameterization's surface is used only for [`Border::Fixed`]; otherwise a faired linear fit is a better start.
pub fn fit(
    points: &[Point3<f64>],
    parameterization: &Parameterization,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let uv = &parameterization.uv;
    options.validate(points.len())?;
    if uv.len() != points.len() {
        return Err(Error::Count { points: points.len(), found: uv.len(), what: "(u, v) pairs" });
    }
    let (frame, bounds) = rayon::join(|| Frame::of(points), || checked_bounds(uv));
    let (frame, [low, high]) = (frame?, bounds?);
    report(observer, "fit", 0.0)?;
    if options.border == Border::Fixed {
        let first = parameterization.surface.as_ref().ok_or(Error::Option("a fixed border needs a first surface"))?;
        let sheet = Sheet::new(bicubic(first, &frame, options.net)?, uv, options)?;
        let data = Data::new(points, uv, &frame, options);
        let sheet = crate::correction::fit_given_parameters(sheet, &data, &mut Default::default())?;
        return grow(sheet, true, &data, &frame, observer);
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
            uv: uv.clone(),
            rms,
            stop: Stop::FixedNet,
        });
    }
    // A single span cannot follow a scan that curls right round.
    let first_fit = |size: usize| {
        let net = options.net.map_or([size; 2], |net| net.map(|limit| limit.min(size)));
        Sheet::first_fit(even_knots(domain, net)?, speeds, uv, point, options)
    };
    let (sheet, _) = first_fit(4).or_else(|_| first_fit(7))?;
    grow(sheet, true, &Data::new(points, uv, &frame, options), &frame, observer)
}

/// Improves a surface that already lies near the points, such as a first control net or a fit to some of them.
///
/// The points are projected onto it, and it keeps its domain. It also keeps its knots, unless it is not bicubic or
/// has more than [`Options::net`]. A surface that is folded is refused.
pub fn refine(
    points: &[Point3<f64>],
    surface: &Surface,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    options.validate(points.len())?;
    let (frame, projector) = (Frame::of(points)?, Projector::new(surface));
    report(observer, "fit", 0.0)?;
    let uv =
        projector.project_each_near(points, options.tolerance.unwrap_or(1e-3 * frame.diagonal()), |_, foot| foot.uv);
    checked_bounds(&uv)?;
    let shrunk = options.net.filter(|net| (0..2).any(|k| net[k] < surface.net_size()[k]));
    let sheet = Sheet::new(bicubic(surface, &frame, shrunk)?, &uv, options)?;
    let data = Data::new(points, &uv, &frame, options);
    drop(uv);
    let keeps_parameters = options.corrections == Some(0);
    let sheet = if keeps_parameters {
        crate::correction::fit_given_parameters(sheet, &data, &mut Default::default())?
    } else {
        sheet
    };
    grow(sheet, keeps_parameters, &data, &frame, observer)
}

fn grow(
    sheet: Sheet,
    restarts: bool,
    data: &Data,
    frame: &Frame,
    observer: Option<&dyn Observer>,
) -> Result<Outcome, Error> {
    let (state, stop) = Levels::run(sheet, restarts, data, observer)?;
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
        let ([low, high], spans) = (domain[k], net[k] - 3);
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
        count @ ..4000 => (0..count).collect(),
        // Golden-ratio steps, as a plain stride can pick one column of a grid.
        count => (0..4000).map(|k| ((k as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize).collect(),
    };
    let few: Vec<_> = picks.iter().map(|&k| uv[k]).collect();
    let (knots, guess) =
        (even_knots([0, 1].map(|k| [low[k], high[k]]), [6, 6])?, [0, 1].map(|k| (high[k] - low[k]).recip()));
    let (sheet, _) = Sheet::first_fit(knots, guess, &few, |k| (1.0, point(picks[k]).1), &Options::default())?;
    Ok(mean_speeds(&sheet.surface, &few))
}

/// The surface in the frame, as a bicubic: exactly if its degrees allow and no net is asked for, else resampled.
fn bicubic(surface: &Surface, frame: &Frame, net: Option<[usize; 2]>) -> Result<Surface, Error> {
    let (surface, knots) = (surface.mapped(|point| frame.to_local(point)), [surface.u_knots(), surface.v_knots()]);
    if net.is_none() && knots.iter().all(|knots| knots.degree() <= 3) {
        return Ok(surface.elevated_to([3, 3])?);
    }
    let net = net.unwrap_or(surface.net_size().map(|count| count.max(4)));
    let [u, v] = even_knots(knots.map(KnotVector::domain), net)?.map(|knots| knots.greville());
    let grid: Vec<_> =
        u.iter().flat_map(|&u| v.iter().map(move |&v| (u, v))).map(|(u, v)| surface.point_at(u, v)).collect();
    Ok(Surface::interpolate_at(&grid, [&u, &v], [3, 3])?)
}
