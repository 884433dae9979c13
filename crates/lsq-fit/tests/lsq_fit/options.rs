use bspline_core::{Parameterization, Point2, Vector2};
use lsq_fit::{BadOption, Border, Error, Options, fit, refine, trim};

use crate::{fitted, scattered, wave};

fn refusal(set: fn(&mut Options)) -> Error {
    let uv = scattered(50);
    let points: Vec<_> = uv.iter().map(wave).collect();
    let mut options = Options::default();
    set(&mut options);
    fit(&points, &Parameterization::new(uv, None), &options, None).unwrap_err()
}

#[test]
fn each_bad_option_is_named() {
    let check = |option, set| assert_eq!(refusal(set).bad_option(), Some(option));
    check(BadOption::Tolerance, |o| o.tolerance = Some(0.0));
    check(BadOption::Outliers, |o| o.outliers = 1.0);
    check(BadOption::Net, |o| o.net = Some([usize::MAX; 2]));
    check(BadOption::MostControlPoints, |o| o.most_control_points = 0);
    check(BadOption::Smoothing, |o| o.smoothing = Some(f64::NAN));
    check(BadOption::Margin, |o| o.margin = -0.1);
    check(BadOption::Weights, |o| o.weights = Some(vec![0.0; 50]));
    check(BadOption::ResidualOrder, |o| o.residual_order = 0.5);
    check(BadOption::Norm, |o| o.norm = f64::NAN);
    check(BadOption::DualWeight, |o| o.dual_weight = f64::INFINITY);
    check(BadOption::Border, |o| o.border = Border::Fixed);
}

#[test]
fn bad_indices_and_lengths_are_refused() {
    assert_eq!(refusal(|o| o.weights = Some(vec![1.0])), Error::Count { points: 50, found: 1, what: "weights" });
    let uv = scattered(200);
    let points: Vec<_> = uv.iter().map(wave).collect();
    let surface = fitted(&points, &uv, |_| ()).surface;
    let trimmed = |uv: &[Point2<f64>], triangles: &[[u32; 3]]| trim(&surface, uv, triangles, &Default::default()).err();
    for count in 0..3 {
        let parameters = Parameterization::new(uv[..count].to_vec(), None);
        assert!(fit(&points[..count], &parameters, &Options::default(), None).is_err());
        assert!(refine(&points[..count], &surface, &Options::default(), None).is_err());
        assert_eq!(trimmed(&uv[..count], &[]), Some(Error::Degenerate));
    }
    assert_eq!(trimmed(&uv[..3], &[]), None);
    assert_eq!(trimmed(&uv, &[[0, 1, 2], [0, 1, 200]]), Some(Error::Triangle(1)));
    assert_eq!(trimmed(&[uv[0], [f64::NAN; 2].into()], &[]), Some(Error::Parameter(1)));
    let beside: Vec<_> = uv.iter().map(|at| at + Vector2::new(5.0, 5.0)).collect();
    assert_eq!(trimmed(&beside, &[]), Some(Error::Degenerate));
}

#[cfg(feature = "serde")]
#[test]
fn json_may_leave_options_out() {
    let mut expected = Options::default();
    expected.fairing = lsq_fit::Fairing::NetTension;
    assert_eq!(serde_json::from_str::<Options>(r#"{"fairing": "net_tension"}"#).unwrap(), expected);
    assert!(serde_json::from_str::<lsq_fit::TrimOptions>("{}").unwrap().bridge_dents);
}
