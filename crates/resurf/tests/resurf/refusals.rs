//! Bad options, indices and lengths, through every job.

use resurf::{BadOption, Error, FitOptions, Input, Length, Method, Point2, Point3, Tolerance, Vector3, to_points};

use crate::fit::{scan, wave};
use crate::warnings::with;

/// What each job makes of a scan, at a tolerance.
fn every_job(input: Input, tolerance: Tolerance) -> Vec<Result<(), Error>> {
    let square = resurf::bspline_core::Surface::bezier(
        [1, 1],
        [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(|[u, v]| wave(u, v)).to_vec(),
    );
    let model = resurf::spline_brep::Model::new(vec![resurf::spline_brep::Face::new(square.unwrap())]).unwrap();
    let mut converting = resurf::ConvertOptions::default();
    converting.tolerance = Some(tolerance.distance);
    converting.outliers = tolerance.outliers;
    let cutting = with(|it: &mut resurf::SegmentOptions| it.tolerance = tolerance);
    vec![
        resurf::convert(input, &converting, None).map(drop),
        resurf::fit(input, &with(|it: &mut FitOptions| it.tolerance = tolerance), None).map(drop),
        resurf::auto(input, &with(|it: &mut resurf::AutoOptions| it.tolerance = tolerance), None).map(drop),
        resurf::implicit(input, &with(|it: &mut resurf::ImplicitOptions| it.tolerance = tolerance), None).map(drop),
        resurf::segment(input, &cutting, None).map(drop),
        resurf::regions(input, &cutting, None).map(drop),
        resurf::check(input, model, &tolerance).map(drop),
    ]
}

fn refusals(input: Input, tolerance: Tolerance) -> impl Iterator<Item = Error> {
    every_job(input, tolerance).into_iter().map(Result::unwrap_err)
}

#[test]
fn every_job_names_a_bad_tolerance() {
    let points = scan(400, wave);
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        let distance = Tolerance::new(Length::Absolute(bad));
        let outliers = with(|it: &mut Tolerance| it.outliers = bad);
        for (tolerance, expected) in [(distance, BadOption::Length), (outliers, BadOption::Outliers)] {
            for error in refusals((&points).into(), tolerance) {
                assert!(matches!(error, Error::Option(_)) && error.bad_option() == Some(expected), "{error}");
            }
        }
    }
    assert_eq!("much".parse::<Length>().unwrap_err().bad_option(), Some(BadOption::Length));
}

#[test]
fn options_that_contradict_each_other_are_named() {
    let points = scan(400, wave);
    let refusal = |options: FitOptions| resurf::fit(&points, &options, None).unwrap_err().bad_option();
    let mut options = with(|it: &mut FitOptions| it.method = Method::Isomap);
    options.uv = Some(vec![Point2::origin(); 400]);
    assert_eq!(refusal(options.clone()), Some(BadOption::Uv));

    let round = |k: u32| Point3::new((0.1 * f64::from(k)).cos(), (0.1 * f64::from(k)).sin(), 0.0);
    options.uv = None;
    options.boundary = Some(resurf::dbs_param::Boundary::from_loop(&(0..62).map(round).collect::<Vec<_>>()).unwrap());
    assert_eq!(refusal(options), Some(BadOption::Boundary));
    assert_eq!(
        refusal(with(|it: &mut FitOptions| it.least_squares.weights = Some(vec![1.0; 400]))),
        Some(BadOption::Weights)
    );
}

#[test]
fn every_job_refuses_lists_that_do_not_match_the_points() {
    let points = scan(400, wave);
    let beyond = Input::mesh(&points, &[[0, 1, 2], [0, 1, 400]]);
    assert!(refusals(beyond, Tolerance::default()).all(|error| matches!(error, Error::Triangle(1))));
    assert_eq!(beyond.measured_points().len(), 3);

    let mut splats = Input::from(&points);
    splats.opacities = Some(&[1.0; 7]);
    let is_named = |error| matches!(error, Error::OpacityCount { points: 400, opacities: 7 });
    assert!(refusals(splats, Tolerance::default()).all(is_named));
    assert!(is_named(resurf::diagnose(splats, None).unwrap_err()));
}

#[test]
fn lists_of_another_length_are_refused_by_the_jobs_that_use_them() {
    let points = scan(400, wave);
    let uv: Vec<_> = points.iter().map(|point| point.xy()).collect();
    for count in [0, 399, 401] {
        let mut options = with(|it: &mut FitOptions| it.uv = Some(uv.iter().copied().cycle().take(count).collect()));
        assert!(matches!(resurf::fit(&points, &options, None), Err(Error::Fit(_))));
        options.uv = Some(uv.clone());
        options.least_squares.weights = Some(vec![1.0; count]);
        assert!(matches!(resurf::fit(&points, &options, None), Err(Error::Fit(_))));

        let normals = vec![Vector3::z(); count];
        let mut input = Input::from(&points);
        input.normals = Some(&normals);
        assert!(matches!(resurf::implicit(input, &Default::default(), None), Err(Error::Cloud(_))));
        assert_eq!(resurf::diagnose(input, None).unwrap().signs, None);
    }
}

#[test]
fn a_handful_of_points_makes_no_job_panic() {
    for count in [0, 1, 2, 3, 4, 5, 9, 17] {
        let points = resurf::samples::half_shoe_last(count);
        let results = every_job((&points).into(), Tolerance::new(Length::Relative(0.05)));
        assert!(count > 1 || results.iter().all(Result::is_err));
        assert!(count > 2 || resurf::diagnose(&points, None).is_err());
    }
}

#[test]
fn a_cloud_too_large_for_its_areas_is_refused() {
    let huge: Vec<_> = scan(400, wave).iter().map(|point| [point.x, point.y, point.z].map(|x| x * 1e70)).collect();
    assert!(matches!(resurf::diagnose(&to_points(&huge), None), Err(Error::Size(1e71..1e73))));
}
