//! Picks the parameterization by folds, distortion and the error of a small trial fit.

use bspline_core::{Frame, Observer, Parameterization, Point3};
use manifold_learn::Gauge;
use rayon::prelude::*;

use super::prepare::Prepared;
use super::{FitOptions, Method, parameterize};
use crate::input::{pick, scattered};
use crate::{BadOption, Error, Warning};

const TRIAL_POINTS: usize = 2500;
const TRIAL_NET: usize = 14;
/// A cloud whose best map overlaps this much may be a whole object.
const SUSPICIOUS_OVERLAP: f64 = 0.05;
/// If no map of a cloud overlaps and stretches less than this, it is triangulated for another try.
const CLEAN_OVERLAP: f64 = 0.002;
const CLEAN_STRETCH: f64 = 1.5;
/// A trial's error is multiplied by 1 plus this many times its share of overlap, and by the root of its stretch, up to
/// this.
const OVERLAP_PENALTY: f64 = 30.0;
const MOST_STRETCH: f64 = 10.0;
/// The factor for a map whose distortion could not be measured.
const UNMEASURED_PENALTY: f64 = 2.0;
/// Below this share of the diagonal any map will do, and the least distorted should win.
const ERROR_FLOOR: f64 = 2e-5;
/// The outline of a smaller cloud says nothing about whether it is closed.
const FEWEST_TO_JUDGE: usize = 100;
/// An outline shorter than this share of the diagonal is that of a hole. A sheet's own is at least 2.
const SHORTEST_BORDER: f64 = 0.6;
/// A map of a large cloud that has no overlap and stretches less than this leaves Isomap nothing to gain.
const NEARLY_ISOMETRIC: f64 = 1.05;

pub(super) struct Ranking {
    /// With the names of their methods, best first.
    pub maps: Vec<(&'static str, Parameterization)>,
    /// A method that was not needed, but may be if the fit fails.
    pub spare: Option<Method>,
}

impl From<Vec<(&'static str, Parameterization)>> for Ranking {
    fn from(maps: Vec<(&'static str, Parameterization)>) -> Self {
        Self { maps, spare: None }
    }
}

pub(super) fn ranked(
    scan: &Prepared,
    options: &FitOptions,
    warnings: &mut Vec<Warning>,
    observer: Option<&dyn Observer>,
) -> Result<Ranking, Error> {
    let methods: &[Method] = match (options.method, &options.uv, &options.boundary) {
        (Method::Auto, Some(uv), None) => return Ok(vec![("given", Parameterization::new(uv.clone(), None))].into()),
        (_, Some(_), _) => return Err(BadOption::Uv.into()),
        (Method::Isomap | Method::Geodesic, _, Some(_)) => {
            return Err(BadOption::Boundary.into());
        }
        (Method::Auto, _, Some(_)) => &[Method::Dbs],
        (Method::Auto, ..) if scan.triangles.is_empty() => &[Method::Dbs, Method::Isomap],
        (Method::Auto, ..) => &[Method::Dbs, Method::Isomap, Method::Geodesic],
        _ => std::slice::from_ref(&options.method),
    };
    let (mut results, gauge) = if scan.is_sample && methods == [Method::Dbs, Method::Isomap] {
        maps_and_gauge(&[Method::Dbs], scan, options, observer)
    } else {
        maps_and_gauge(methods, scan, options, observer)
    };
    if results.len() < methods.len() {
        if let [Ok(map)] = &results[..]
            && gauge.as_ref().is_some_and(|gauge| is_nearly_isometric(gauge, map))
        {
            return Ok(Ranking { maps: vec![(Method::Dbs.name(), results.remove(0)?)], spare: Some(Method::Isomap) });
        }
        results.push(parameterize::by(Method::Isomap, scan, options, observer));
    }
    let mut found = Vec::new();
    let mut first_error = None;
    for (method, result) in methods.iter().zip(results) {
        match result {
            Ok(parameterization) => found.push((method.name(), parameterization)),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }

    let measure = |(_, map): &(_, Parameterization)| gauge.as_ref()?.measure(&map.uv).ok();
    let mut distortions: Vec<_> = found.par_iter().map(measure).collect();
    let is_clean =
        distortions.iter().flatten().any(|it| it.flipped + it.overlap < CLEAN_OVERLAP && it.stretch < CLEAN_STRETCH);
    let is_sound = distortions.iter().flatten().any(|it| it.flipped + it.overlap < SUSPICIOUS_OVERLAP);
    if !is_sound && options.boundary.is_none() && is_closed(&scan.points) {
        return Err(Error::Closed);
    }
    if !is_clean && scan.triangles.is_empty() && methods.contains(&Method::Isomap) {
        match parameterize::by_triangulated_isomap(&scan.points, observer) {
            Ok(map) => found.push((Method::Isomap.name(), map)),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(_) => {}
        }
        distortions.extend(found[distortions.len()..].iter().map(measure));
    }
    let least_overlap = distortions.iter().flatten().map(|it| it.flipped + it.overlap).reduce(f64::min);
    warnings.extend(least_overlap.filter(|&share| share >= SUSPICIOUS_OVERLAP).map(|_| Warning::Overlap));
    if let Some(error) = first_error.filter(|_| found.is_empty()) {
        return Err(error);
    }
    if found.len() == 1 {
        return Ok(found.into());
    }
    let cost = |((_, map), distortion): (&(_, Parameterization), &Option<manifold_learn::Distortion>)| {
        let penalty = distortion.map_or(UNMEASURED_PENALTY, |it| {
            (1.0 + OVERLAP_PENALTY * (it.flipped + it.overlap)) * it.stretch.min(MOST_STRETCH).sqrt()
        });
        trial_error(&scan.points, map) * penalty
    };
    let costs: Vec<f64> = found.par_iter().zip(&distortions).map(cost).collect();
    let mut ranking: Vec<_> = costs.into_iter().zip(found).collect();
    ranking.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(ranking.into_iter().map(|(_, candidate)| candidate).collect::<Vec<_>>().into())
}

fn is_nearly_isometric(gauge: &Gauge, map: &Parameterization) -> bool {
    gauge.measure(&map.uv).is_ok_and(|it| it.flipped + it.overlap == 0.0 && it.stretch < NEARLY_ISOMETRIC)
}

/// The result of each method, and what measures them.
fn maps_and_gauge(
    methods: &[Method],
    scan: &Prepared,
    options: &FitOptions,
    observer: Option<&dyn Observer>,
) -> (Vec<Result<Parameterization, Error>>, Option<Gauge>) {
    let by_each = |methods: &[Method]| -> Vec<_> {
        methods.par_iter().map(|&method| parameterize::by(method, scan, options, observer)).collect()
    };
    if !scan.triangles.is_empty() {
        return rayon::join(|| by_each(methods), || Gauge::of_mesh(&scan.points, &scan.triangles).ok());
    }
    let [others @ .., Method::Isomap] = methods else {
        return rayon::join(|| by_each(methods), || Gauge::of_cloud(&scan.points).ok());
    };
    let (mut maps, shared) = rayon::join(|| by_each(others), || Gauge::with_isomap(&scan.points, observer));
    let (gauge, flattening) = shared.map_or_else(|error| (None, Err(error)), |(gauge, flat)| (Some(gauge), flat));
    maps.push(flattening.map(|flat| flat.parameterization).map_err(Error::from));
    (maps, gauge)
}

/// The error of a small net on a few of the points, relative to their size; infinite if every surface folds.
fn trial_error(points: &[Point3<f64>], map: &Parameterization) -> f64 {
    let some = scattered(points.len(), TRIAL_POINTS);
    let points = pick(points, &some);
    let map = Parameterization::new(pick(&map.uv, &some), None);
    let mut settings = lsq_fit::Options::default();
    settings.net = Some([TRIAL_NET; 2]);
    settings.corrections = Some(0);
    let linear = lsq_fit::fit(&points, &map, &settings, None);
    settings.corrections = Some(1);
    settings.dual_weight = 0.0;
    let corrected = linear.and_then(|linear| lsq_fit::refine(&points, &linear.surface, &settings, None));
    corrected
        .ok()
        .zip(Frame::of(&points).ok())
        .map_or(f64::INFINITY, |(fit, frame)| fit.rms / frame.diagonal() + ERROR_FLOOR)
}

/// Whether a cloud has no border to speak of.
fn is_closed(points: &[Point3<f64>]) -> bool {
    let (Ok(outlines), Ok(frame)) = (pointcloud::outlines(points, &Default::default()), Frame::of(points)) else {
        return false;
    };
    points.len() >= FEWEST_TO_JUDGE
        && outlines.first().is_none_or(|longest| longest.length() < SHORTEST_BORDER * frame.diagonal())
}
