use scan_mesh::Mesh;
use scan_segment::{
    BadOption, CloudOptions, DihedralOptions, Error, Point3, Segmentation, SpectrumOptions, Vector3,
    segment_by_dihedral, segment_by_spectrum, segment_cloud, triangulate, triangulate_along,
};

fn sheet(count: u32) -> Vec<Point3<f64>> {
    (0..count).map(|k| [k / 2 % 10, k % 2 + k / 20 * 2, 0].map(f64::from).into()).collect()
}

fn triangle() -> Mesh {
    Mesh::new(sheet(3), vec![[0, 1, 2]]).unwrap()
}

fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

#[test]
fn each_bad_option_is_named() {
    let named = |result: Result<Segmentation, Error>| result.unwrap_err().bad_option().unwrap();
    let of_cloud = |options| named(segment_cloud(&sheet(100), &options, None));
    let by_dihedral = |options| named(segment_by_dihedral(&triangle(), &options));
    let by_spectrum = |options| named(segment_by_spectrum(&triangle(), &options, None));
    for bad in [-1.0, f64::NAN] {
        assert_eq!(of_cloud(with(|it: &mut CloudOptions| it.angle = Some(bad))), BadOption::Angle);
        assert_eq!(of_cloud(with(|it: &mut CloudOptions| it.smallest_cell = Some(bad))), BadOption::SmallestCell);
        assert_eq!(by_dihedral(with(|it: &mut DihedralOptions| it.angle = bad)), BadOption::Angle);
        assert_eq!(by_dihedral(with(|it: &mut DihedralOptions| it.least_share = bad)), BadOption::DihedralLeastShare);
        assert_eq!(by_spectrum(with(|it: &mut SpectrumOptions| it.neck = bad)), BadOption::Neck);
        assert_eq!(by_spectrum(with(|it: &mut SpectrumOptions| it.least_share = bad)), BadOption::SpectrumLeastShare);
    }
}

#[test]
fn a_cloud_of_any_small_size_is_refused_or_labelled() {
    for count in 0..30 {
        let points = sheet(count);
        let meshed = triangulate(&points, None);
        assert!(count >= 3 || meshed.is_err());
        for least_points in [0, usize::MAX] {
            let options = with(|it: &mut CloudOptions| it.least_points = Some(least_points));
            assert!(segment_cloud(&points, &options, None).ok().is_none_or(|found| found.labels.len() == points.len()));
        }
    }
}

#[test]
fn normals_may_be_fewer_or_more_than_the_points() {
    for count in [0, 7, 500] {
        let found = triangulate_along(&sheet(100), &vec![Some(Vector3::z()); count], None).unwrap();
        assert_eq!(found.mesh.border_loops().len(), 1);
    }
}

#[test]
fn one_triangle_is_a_region_that_has_no_halves() {
    let region = &segment_by_spectrum(&triangle(), &Default::default(), None).unwrap().regions[0];
    assert_eq!(region.borders().len(), 1);
    assert!(matches!(region.halves(), Err(Error::Mesh(_))));
}
