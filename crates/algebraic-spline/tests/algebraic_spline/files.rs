use algebraic_spline::{Error, Point3, Spline};
use approx::assert_abs_diff_eq;

use crate::shapes::{fitted, genera, torus, with_cell};

/// A sphere of radius 2.5 about (9, 21, 31), on turned axes. Every release must read it.
const VERSION_1: &str = include_str!("version-1.json");

#[test]
fn a_version_1_file_is_read() {
    let spline = Spline::from_json(VERSION_1.as_bytes()).unwrap();
    let centre = Point3::new(9.0, 21.0, 31.0);
    for point in [Point3::new(9.3, 22.9, 29.1), Point3::new(6.5, 21.0, 31.0), centre] {
        assert_abs_diff_eq!(
            spline.value_at(&point).unwrap(),
            ((point - centre).norm_squared() - 6.25) / 2.0,
            epsilon = 1e-12
        );
    }
    assert_eq!(genera(&spline), [0]);
}

#[test]
fn json_restores_every_bit() {
    let mut options = with_cell(0.7);
    options.inertia_axes = true;
    let spline = fitted(&torus(2000, 0.01), &options);
    let mut json = Vec::new();
    spline.write_json(&mut json).unwrap();
    assert!(Spline::from_json(&json).unwrap() == spline);
}

#[test]
fn newer_and_damaged_files_are_refused() {
    let read = |old: &str, new: &str| Spline::from_json(VERSION_1.replacen(old, new, 1).as_bytes());
    assert_eq!(read(r#""version":1,"degree":2"#, r#""version":2"#), Err(Error::NewerVersion(2)));
    for (old, new) in [
        ("algebraic-spline", "model"),
        (r#""degree":2"#, r#""degree":3"#),
        (r#""degree":2"#, r#""degree":99"#),
        (r#""cell_size":2.0"#, r#""cell_size":0"#),
        ("[-1.0,0.0,0.0]", "[1.0,0.0,0.0]"),
        ("[-1,-1,-1]", "[5,5,5]"),
        ("[-1,-1,-1]", "[-9223372036854775808,-1,-1]"),
        ("}", ""),
    ] {
        assert!(matches!(read(old, new), Err(Error::Json(_))), "{new}");
    }
    // With this coefficient the surface runs out of the cells.
    assert_eq!(read("9.6875", "-9999").unwrap().mesh(0.1, None).unwrap_err(), Error::Open);
}
