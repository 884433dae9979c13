use fastrand::Rng;
use scan_io::{Export, Point3, Scan, Vector3};

use crate::{compressed_pcd, read};

/// A strip of triangles in every format, with whether a cut must always be noticed.
pub fn files(points: &[Point3<f64>]) -> Vec<(&'static str, bool, Vec<u8>)> {
    let count = points.len();
    let triangles: Vec<[u32; 3]> = (2..count as u32).map(|k| [k - 2, k - 1, k]).collect();
    let normals = vec![-Vector3::z(); count];
    let colours = vec![[9; 3]; count];
    let regions = vec![-1; count];
    let errors = vec![0.5; count];
    let export = Export::new(points).triangles(&triangles).normals(&normals).colours(&colours);
    let export = export.int_property("region", &regions).float_property("error", &errors);
    let [mut ply, mut obj, mut stl] = [const { Vec::new() }; 3];
    export.write_ply(&mut ply).and(export.write_obj(&mut obj)).and(export.write_stl(&mut stl)).unwrap();
    let rows: String = points.iter().map(|p| format!("{:?} {:?} {:?}\n", p.x, p.y, p.z)).collect();
    let faces: String = triangles.iter().map(|[a, b, c]| format!("3 {a} {b} {c}\n")).collect();
    let properties = "property double x\nproperty double y\nproperty double z";
    vec![
        ("a.ply", true, ply),
        ("a.obj", false, obj),
        ("a.stl", stl.starts_with(b"Binary"), stl),
        ("a.off", false, format!("OFF\n{count} {} 0\n{rows}{faces}", count - 2).into()),
        ("a.pts", false, format!("{count}\n{rows}").into()),
        ("a.csv", false, format!("x;y;z\n{}", rows.replace(' ', ";").replace('.', ",")).into()),
        ("a.pcd", false, format!("FIELDS x y z\nPOINTS {count}\nDATA ascii\n{rows}").into()),
        (
            "b.ply",
            false,
            format!("ply\nformat ascii 1.0\nelement vertex {count}\n{properties}\nend_header\n{rows}").into(),
        ),
    ]
}

pub fn cloud(random: &mut Rng, count: usize) -> Vec<Point3<f64>> {
    let scale = 10_f64.powi(random.i32(-9..9));
    let offset = if random.bool() { 1e6 } else { 0.0 };
    (0..count).map(|_| Point3::from([(); 3].map(|()| scale * (offset + random.f64() - 0.5)))).collect()
}

fn assert_sound(scan: &Scan) {
    assert!(!scan.points.is_empty() && scan.points.iter().flat_map(Point3::iter).all(|x| x.is_finite()));
    assert!(scan.triangles.as_flattened().iter().all(|&corner| (corner as usize) < scan.points.len()));
    assert!(scan.normals.as_ref().is_none_or(|normals| normals.len() == scan.points.len()));
}

#[test]
fn round_trips_are_exact() {
    let mut random = Rng::with_seed(1);
    for count in (3..40).chain([9000]) {
        let points = cloud(&mut random, count);
        for (name, _, bytes) in files(&points) {
            let scan = read(name, &bytes);
            let single: Vec<_> = points.iter().map(|point| point.map(|x| f64::from(x as f32))).collect();
            assert_eq!(&scan.points, if bytes.starts_with(b"Binary") { &single } else { &points }, "{name}");
            assert_eq!(scan.warnings, [], "{name}");
            assert_eq!(scan.normals, ["a.ply", "a.obj"].contains(&name).then(|| vec![-Vector3::z(); count]));
            if ["a.ply", "a.obj", "a.stl", "a.off"].contains(&name) {
                assert!(scan.triangles.into_iter().eq((2..count as u32).map(|k| [k - 2, k - 1, k])));
            }
        }
    }
}

/// Cuts a file at every byte. No cut before `noticed_until` may be accepted, and any other must give a sound scan.
pub fn check_cuts(name: &str, bytes: &[u8], noticed_until: usize) {
    for cut in 0..bytes.len() {
        if let Ok(scan) = scan_io::read_from(&bytes[..cut], name) {
            assert!(cut >= noticed_until, "{name} cut at {cut} of {}", bytes.len());
            assert_sound(&scan);
        }
    }
}

/// Changes and inserts a few bytes, many times over. Whatever is still accepted must be sound.
pub fn check_damage(name: &str, bytes: &[u8]) {
    let mut random = Rng::with_seed(3);
    let telling = b"0123456789 \n\r\t,;.-e\"'#/\\\0\xff";
    for _ in 0..1500 {
        let mut damaged = bytes.to_vec();
        for _ in 0..random.usize(1..5) {
            let at = random.usize(..damaged.len());
            let byte = telling[random.usize(..telling.len())];
            if random.bool() { damaged[at] = byte } else { damaged.insert(at, byte) }
        }
        scan_io::read_from(&damaged[..], name).iter().for_each(assert_sound);
    }
}

#[test]
fn a_cut_at_any_byte_is_refused_or_sound() {
    let mut random = Rng::with_seed(2);
    for (name, noticed, bytes) in
        (0..3).flat_map(|_| files(&cloud(&mut random, 5))).chain([("b.pcd", true, compressed_pcd())])
    {
        check_cuts(name, &bytes, if noticed { bytes.len() } else { 0 });
    }
}

#[test]
fn damage_is_refused_or_sound() {
    let points = cloud(&mut Rng::with_seed(3), 5);
    for (name, _, bytes) in files(&points).into_iter().chain([("b.pcd", true, compressed_pcd())]) {
        check_damage(name, &bytes);
    }
}
