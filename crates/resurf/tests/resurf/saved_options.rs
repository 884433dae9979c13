use resurf::g1_bezier::Construction;
use resurf::{
    AutoOptions, ConvertOptions, FitOptions, ImplicitOptions, Length, PartOptions, SegmentOptions, quad_layout,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn assert_defaults_are_kept<T: Default + std::fmt::Debug + Serialize + DeserializeOwned>() {
    for text in ["{}".into(), serde_json::to_string(&T::default()).unwrap()] {
        assert_eq!(format!("{:?}", serde_json::from_str::<T>(&text).unwrap()), format!("{:?}", T::default()));
    }
}

#[test]
fn defaults_survive_being_saved_or_left_out() {
    assert_defaults_are_kept::<AutoOptions>();
    assert_defaults_are_kept::<ConvertOptions>();
    assert_defaults_are_kept::<FitOptions>();
    assert_defaults_are_kept::<ImplicitOptions>();
    assert_defaults_are_kept::<PartOptions>();
    assert_defaults_are_kept::<SegmentOptions>();
    assert_defaults_are_kept::<quad_layout::Options>();
    assert_defaults_are_kept::<resurf::g1_bezier::Options>();
}

#[test]
fn a_few_fields_are_enough() {
    let text = r#"{ "tolerance": { "distance": { "absolute": 0.05 } }, "construction": "normal-curves" }"#;
    let options: AutoOptions = serde_json::from_str(text).unwrap();
    assert_eq!(options.tolerance, resurf::Tolerance::new(Length::Absolute(0.05)));
    assert_eq!(options.construction, Construction::NormalCurves);
}
