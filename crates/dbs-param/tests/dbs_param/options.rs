use bspline_core::Curve;
use dbs_param::{
    BadOption, Boundary, CoonsOptions, DbsOptions, Error, Reach, Weight, WeightedCloud, coons, dynamic_base_surface,
};
use nalgebra::Point3;

use crate::{Shape, wavy};

#[test]
fn each_bad_option_is_named() {
    let points = Shape(wavy).sample(400);
    let refusal = |set: fn(&mut DbsOptions)| {
        let mut options = DbsOptions::default();
        set(&mut options);
        dynamic_base_surface(&points, &options, None).unwrap_err().bad_option()
    };
    assert_eq!(refusal(|o| o.grid = Some([usize::MAX; 2])), Some(BadOption::Grid));
    assert_eq!(refusal(|o| o.tension = 1.0), Some(BadOption::Tension));
    assert_eq!(refusal(|o| o.tolerance = f64::NAN), Some(BadOption::Tolerance));
    assert_eq!(refusal(|o| o.steps = 0), Some(BadOption::Steps));
    let mut options = CoonsOptions::default();
    options.grid = 0;
    assert_eq!(coons(&points, &options, None).unwrap_err().bad_option(), Some(BadOption::CoonsGrid));
}

#[test]
fn short_lists_are_refused_or_harmless() {
    let points = Shape(wavy).sample(400);
    for few in [&points[..0], &points[..1], &points[..2]] {
        assert!(matches!(dynamic_base_surface(few, &Default::default(), None), Err(Error::Cloud(_))));
        assert!(matches!(coons(few, &Default::default(), None), Err(Error::Cloud(_))));
        assert!(matches!(Boundary::from_loop(few), Err(Error::Cloud(_))));
    }
    assert!(Boundary::from_loop(&points[..3]).is_err());
    assert!(Boundary::from_curves([(); 4].map(|()| Curve::bezier(vec![Point3::origin(); 2]).unwrap())).is_err());
    for reach in [Reach::Whole, Reach::Nearest] {
        for weight in [Weight::InverseFourth, Weight::Gaussian] {
            assert_eq!(WeightedCloud::new(&[]).means(&points[..2], weight, reach), points[..2]);
            assert!(WeightedCloud::new(&points).means(&[], weight, reach).is_empty());
        }
    }
}

#[cfg(feature = "serde")]
#[test]
fn json_keeps_a_boundary_and_may_leave_options_out() {
    let mut options: DbsOptions = serde_json::from_str(r#"{"weight": "gaussian"}"#).unwrap();
    assert_eq!((options.weight, options.steps), (Weight::Gaussian, 12));
    options.boundary = Some(Shape(wavy).boundary());
    let mut json = serde_json::to_value(&options).unwrap();
    let read: DbsOptions = serde_json::from_value(json.clone()).unwrap();
    let [before, after] =
        [options, read].map(|options| options.boundary.unwrap().coons_patch().unwrap().point_at(0.2, 0.7));
    approx::assert_abs_diff_eq!(before, after, epsilon = 1e-9);

    json["boundary"][1] = json["boundary"][0].clone();
    assert!(serde_json::from_value::<DbsOptions>(json).unwrap_err().to_string().contains("do not form a loop"));
}
