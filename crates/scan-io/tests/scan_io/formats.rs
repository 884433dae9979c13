use scan_io::{Format, Vector3, Warning};

use crate::{compressed_pcd, points, read};

#[test]
fn content_decides_the_format() {
    let stl = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid";
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float y\nproperty float x\nproperty float z\n\
               element face 1\nproperty uchar flag\nproperty list uchar int vertex_index\nend_header\n0 0 0\n0 1 0\n1 0 0\n9 3 0 1 2";
    for (format, text) in [
        (Format::Stl, stl),
        (Format::Ply, ply),
        (Format::Obj, "v 0 0 0\nv 1,0 0 0\nv 0 1 0\nf 1/1 -2 \\\n3//7"),
        (Format::Off, "# a\nCOFF3 1 0\n0 0 0 9 9 9\n1 0 0 9 9 9\n0 1 0 9 9 9\n3 0 1 2 0.5"),
    ] {
        let scan = read("misnamed.XYZ", text);
        assert_eq!(scan.points, points([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]));
        assert_eq!((scan.format, scan.triangles), (format, vec![[0, 1, 2]]));
    }
}

#[test]
fn big_endian_integers_and_strips() {
    let header = b"ply\nformat binary_big_endian 1.0\nelement tristrips 1\nproperty list uchar char vertex_indices\n\
                   element vertex 4\nproperty short x\nproperty short y\nproperty short z\nend_header\n";
    let coordinates = [-300_i16, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0].map(i16::to_be_bytes);
    let scan = read("a.ply", [&header[..], &[5, 0, 1, 2, 3, 255], coordinates.as_flattened()].concat());
    assert_eq!((scan.points[0].x, scan.triangles), (-300.0, vec![[0, 1, 2], [2, 1, 3]]));
}

#[test]
fn pcd_in_three_encodings() {
    let expected = points([[1.0, 1.0, 2.0], [1.0, 1.0, 3.0]]);
    let header = "FIELDS _ x y z\nSIZE 4 4 4 4\nTYPE U F F F\nCOUNT 2 1 1 1\nWIDTH 1\nHEIGHT 2\nDATA ";
    let rows = [0_f32, 0.0, 1.0, 1.0, 2.0, 0.0, 0.0, 1.0, 1.0, 3.0].map(f32::to_le_bytes);
    assert_eq!(read("a", format!("{header}ascii\n0 0 1 1 2\n0 0 1 1 3\n")).points, expected);
    assert_eq!(read("a", [header.as_bytes(), b"binary\n", rows.as_flattened()].concat()).points, expected);
    assert_eq!(read("a", compressed_pcd()).points, expected);
}

#[test]
fn a_concave_polygon_keeps_its_area_from_any_first_corner() {
    for first in 0..8 {
        let corners: String = (0..8).map(|k| format!(" {}", (first + k) % 8 + 1)).collect();
        let scan = read(
            "u.obj",
            format!("v 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nf{corners}"),
        );
        let area = |[a, b, c]: [scan_io::Point3<f64>; 3]| (b - a).cross(&(c - a)).norm() / 2.0;
        let total: f64 = scan.triangles.iter().map(|triangle| area(triangle.map(|k| scan.points[k as usize]))).sum();
        assert_eq!((scan.triangles.len(), total), (6, 7.0));
    }
}

#[test]
fn a_dropped_point_takes_its_triangles_and_normal() {
    let scan = read("a.off", "NOFF\n4 2 0\nnan 0 0 1 0 0\n0 0 0 0 0 2\n1 0 0 0 0 2\n0 1 0 0 0 2\n3 0 1 2\n3 1 2 3\n");
    assert_eq!((scan.triangles, scan.normals), (vec![[0, 1, 2]], Some(vec![Vector3::z(); 3])));
    assert_eq!(scan.warnings, [Warning::NotFinite { points: 1, triangles: 1 }]);
}

#[test]
fn splats_have_opacities() {
    let header = |encoding: &str, last: &str| {
        let properties = ["x", "y", "z", "opacity", last].map(|name| format!("property float {name}\n")).concat();
        format!("ply\nformat {encoding} 1.0\nelement vertex 3\n{properties}end_header\n")
    };
    let rows = [[0.0, 0.0, 0.0, 0.0, 1.0], [f32::NAN, 0.0, 0.0, 2.0, 1.0], [1.0, 0.0, 0.0, 99.0, 1.0]];
    let text: String = rows.iter().map(|row| row.map(|value| value.to_string()).join(" ") + "\n").collect();
    let bytes = rows.as_flattened().iter().flat_map(|value| value.to_le_bytes());
    let binary: Vec<_> = header("binary_little_endian", "scale_0").bytes().chain(bytes).collect();
    assert_eq!(read("a.ply", binary).opacities, Some(vec![0.5, 1.0]));
    assert_eq!(read("a.ply", header("ascii", "scale_0") + &text).opacities, Some(vec![0.5, 1.0]));
    assert_eq!(read("a.ply", header("ascii", "quality") + &text).opacities, None);
}
