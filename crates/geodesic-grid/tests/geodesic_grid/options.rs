use bspline_core::{Point3, Vector3};
use geodesic_grid::{BadOption, Error, Options, SurfacePoint, parameterize, trace};
use scan_mesh::{FaceId, Mesh};

fn triangle() -> Mesh {
    Mesh::new(vec![Point3::origin(), Point3::new(1.0, 0.0, 0.0), Point3::new(0.0, 1.0, 0.0)], vec![[0, 1, 2]]).unwrap()
}

#[test]
fn each_bad_option_is_named() {
    let refusal = |set: fn(&mut Options)| {
        let mut options = Options::default();
        set(&mut options);
        parameterize(&triangle(), &options, None).unwrap_err().bad_option()
    };
    assert_eq!(refusal(|o| o.geodesics = usize::MAX), Some(BadOption::Geodesics));
    assert_eq!(refusal(|o| o.origin = Some([f64::NAN; 3].into())), Some(BadOption::Origin));
    assert_eq!(refusal(|o| o.direction = Some(Vector3::z())), Some(BadOption::Direction));
    assert_eq!(Error::NotASheet.bad_option(), None);
}

#[test]
fn a_point_off_the_mesh_is_refused() {
    let mesh = triangle();
    let inside = SurfacePoint { face: FaceId(0), weights: [0.2, 0.3, 0.5] };
    let nowhere = SurfacePoint { face: FaceId(u32::MAX), ..inside };
    let refusal = |start, length| trace(&mesh, start, Vector3::x(), length).unwrap_err().bad_option();
    assert_eq!(refusal(nowhere, 1.0), Some(BadOption::Start));
    assert_eq!(refusal(SurfacePoint { weights: [f64::NAN; 3], ..inside }, 1.0), Some(BadOption::Start));
    assert_eq!(refusal(inside, -1.0), Some(BadOption::Length));
    assert_eq!(nowhere.position(&mesh), Point3::origin());
}

#[cfg(feature = "serde")]
#[test]
fn json_may_leave_options_out() {
    let options: Options = serde_json::from_str(r#"{"origin": [1, 2, 3]}"#).unwrap();
    assert_eq!((options.origin, options.geodesics), (Some(Point3::new(1.0, 2.0, 3.0)), 24));
    assert_eq!(serde_json::from_str::<Options>(&serde_json::to_string(&options).unwrap()).unwrap(), options);
}
