use manifold_learn::{BadOption, Error, FlipFreeOptions, Gauge, IsomapOptions, flip_free_map, isomap, isomap_mesh};

use crate::{grid, rolled};

#[test]
fn each_bad_option_is_named() {
    let (layout, triangles) = grid(6, [1.0; 2]);
    let points = rolled(&layout);
    let refusal = |set: fn(&mut IsomapOptions)| {
        let mut options = IsomapOptions::default();
        set(&mut options);
        isomap(&points, &options, None).unwrap_err().bad_option()
    };
    assert_eq!(refusal(|o| o.landmarks = Some(0)), Some(BadOption::Landmarks));
    assert_eq!(refusal(|o| o.most_nodes = 0), Some(BadOption::MostNodes));
    assert_eq!(refusal(|o| o.neighbours = Some(usize::MAX)), Some(BadOption::Neighbours));
    let refusal = |set: fn(&mut FlipFreeOptions)| {
        let mut options = FlipFreeOptions::default();
        set(&mut options);
        flip_free_map(&points, &triangles, &options, None).unwrap_err().bad_option()
    };
    assert_eq!(refusal(|o| o.area_weight = -1.0), Some(BadOption::AreaWeight));
    assert_eq!(refusal(|o| o.least_gain = f64::NAN), Some(BadOption::LeastGain));
}

#[test]
fn bad_indices_and_lengths_are_refused() {
    let points = rolled(&grid(6, [1.0; 2]).0);
    let refusals = |points, triangles: &[[u32; 3]]| {
        [
            isomap_mesh(points, triangles, &Default::default(), None).err(),
            flip_free_map(points, triangles, &Default::default(), None).err(),
            Gauge::of_mesh(points, triangles).err(),
        ]
        .map(Option::unwrap)
    };
    assert_eq!(refusals(&points[..], &[[0, 1, u32::MAX]]), [const { Error::VertexIndex(0) }; 3]);
    assert_eq!(refusals(&points[..], &[[4, 4, 4]]), [const { Error::NoArea }; 3]);
    assert!(matches!(refusals(&[], &[]), [Error::Cloud(_), Error::Cloud(_), Error::Cloud(_)]));
    assert!(matches!(isomap(&[], &Default::default(), None), Err(Error::Cloud(_))));
    assert!(matches!(Gauge::of_cloud(&[]), Err(Error::Cloud(_))));
    assert_eq!(Gauge::of_cloud(&points).unwrap().measure(&[]), Err(Error::Parameters(36)));
}

#[test]
fn counts_beyond_the_points_are_harmless() {
    let mut options = IsomapOptions::default();
    options.most_nodes = usize::MAX;
    options.landmarks = Some(usize::MAX);
    options.neighbours = Some(1024);
    let flat = isomap(&rolled(&grid(6, [1.0; 2]).0), &options, None).unwrap();
    assert_eq!(flat.net_size(0), [4, 4]);
    assert!(flat.net_size(usize::MAX).iter().all(|&count| count > 1 << 14));
}

#[cfg(feature = "serde")]
#[test]
fn json_may_leave_options_out() {
    let options: IsomapOptions = serde_json::from_str(r#"{"geodesics": "edge_paths"}"#).unwrap();
    assert_eq!((options.geodesics, options.landmarks), (manifold_learn::Geodesics::EdgePaths, Some(32)));
    assert_eq!(serde_json::from_str::<FlipFreeOptions>("{}").unwrap().most_steps, 40);
}
