use std::ops::ControlFlow;

use bspline_core::Point3;
use g1_bezier::{BadOption, Error, Options};

use crate::{fit, shapes};

#[test]
fn each_bad_option_is_named() {
    let (mesh, layout) = shapes::star(3);
    let refusal = |spoil: &dyn Fn(&mut Options<'static>)| {
        let mut options = Options::default();
        spoil(&mut options);
        g1_bezier::fit(&mesh, &layout, &options, None).unwrap_err().bad_option()
    };
    const NOT_FINITE: &[Point3<f64>] = &[Point3::new(f64::NAN, 0.0, 0.0)];
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(refusal(&|options| options.tolerance = Some(bad)), Some(BadOption::Tolerance));
        assert_eq!(refusal(&|options| options.outliers = bad), Some(BadOption::Outliers));
    }
    for bad in [0, 11] {
        assert_eq!(refusal(&|options| options.deepest = bad), Some(BadOption::Deepest));
    }
    for bad in [&[], NOT_FINITE] {
        assert_eq!(refusal(&|options| options.points = Some(bad)), Some(BadOption::Points));
    }
    let error = g1_bezier::fit(&shapes::star(4).0, &layout, &Options::default(), None).unwrap_err();
    assert!(matches!(error, Error::Option(_)) && error.bad_option() == Some(BadOption::Layout));
}

#[test]
fn cancelling_is_an_error_about_no_option() {
    let (mesh, layout) = shapes::star(3);
    let stop = |_: &str, _: f64| ControlFlow::Break(());
    let error = g1_bezier::fit(&mesh, &layout, &Options::default(), Some(&stop)).unwrap_err();
    assert!(matches!(error, Error::Cancelled(_)) && error.bad_option().is_none());
}

#[test]
fn limits_of_zero_still_give_a_network() {
    let (mesh, layout) = shapes::star(3);
    let mut options = Options::default();
    options.most_patches = 0;
    options.most_effort = 0;
    crate::assert_g1(&g1_bezier::fit(&mesh, &layout, &options, None).unwrap().network);
}

#[test]
fn a_seam_of_another_network_is_infinitely_far_off() {
    let network = fit(&shapes::star(3), 1e-2, 1).network;
    let mut seam = network.seams()[0];
    let usual = network.seam_mismatch(&seam, 0.5);
    seam.sides[0] += 4;
    assert_eq!(network.seam_mismatch(&seam, 0.5), usual);
    seam.patches[1] = network.patches().len();
    assert_eq!(network.seam_mismatch(&seam, 0.5), (f64::INFINITY, f64::INFINITY));
}
