use algebraic_spline::{BadOption, Error, Options, Point3, Spline, fit};

use crate::shapes::{fitted, sphere, with_cell};

#[test]
fn each_bad_option_is_named() {
    let cloud = sphere(100);
    let check = |option, set: fn(&mut Options)| {
        let mut options = Options::default();
        set(&mut options);
        assert_eq!(fit(&cloud.0, &cloud.1, &options, None).unwrap_err().bad_option(), Some(option));
    };
    check(BadOption::Tolerance, |o| o.tolerance = Some(0.0));
    check(BadOption::Outliers, |o| o.outliers = 1.0);
    check(BadOption::Cell, |o| o.cell = Some(f64::NAN));
    check(BadOption::CellTooLarge, |o| o.cell = Some(10.0));
    check(BadOption::Degree, |o| o.degree = usize::MAX);
    check(BadOption::NormalWeight, |o| o.normal_weight = 0.0);
    check(BadOption::Tension, |o| o.tension = -1.0);
    check(BadOption::Adaptations, |o| o.adaptations = 101);
    check(BadOption::MostUnknowns, |o| o.most_unknowns = 0);

    let spline = fitted(&cloud, &with_cell(0.5));
    assert_eq!(spline.mesh(0.0, None).unwrap_err().bad_option(), Some(BadOption::Chord));
    assert_eq!(spline.global_bound(1.0, 1).unwrap_err().bad_option(), Some(BadOption::Reach));
    assert_eq!(spline.global_bound(0.1, usize::MAX).unwrap_err().bad_option(), Some(BadOption::Splits));
}

#[test]
fn nothing_and_nowhere_have_no_value() {
    assert!(matches!(fit(&[], &[], &Options::default(), None), Err(Error::Cloud(_))));
    assert!(matches!(Spline::from_json(b""), Err(Error::Json(_))));
    let no_cells = br#"{"format": "resurf-algebraic-spline", "version": 1, "degree": 2, "origin": [0, 0, 0],
        "axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "cell_size": 1, "cells": [], "coefficients": []}"#;
    let empty = Spline::from_json(no_cells).unwrap();
    assert_eq!(empty.mesh(0.1, None).unwrap_err(), Error::NoSurface);

    let ball = fitted(&sphere(100), &with_cell(0.5));
    for (spline, coordinate) in [(&empty, 0.0), (&ball, f64::NAN), (&ball, f64::INFINITY), (&ball, -1e300)] {
        let point = Point3::from([coordinate; 3]);
        assert!(spline.value_at(&point).is_none() && spline.gradient_at(&point).is_none());
        assert!(spline.hessian_at(&point).is_none() && spline.footpoint(&point).is_none());
        assert!(spline.distance_bound(&point).is_none() && !spline.contains(&point));
        assert!(spline.global_bound(0.1, 1).unwrap().distance(&point).is_none());
    }
}

#[cfg(feature = "serde")]
#[test]
fn json_may_leave_options_out() {
    let options: Options = serde_json::from_str(r#"{"degree": 3}"#).unwrap();
    assert_eq!((options.degree, options.most_unknowns), (3, 8_000_000));
}
