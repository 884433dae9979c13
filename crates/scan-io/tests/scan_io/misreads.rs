//! Valid files that look wrong, and files that look like points but are not.

use scan_io::{Table, Warning};

use crate::{assert_refused, points, read};

const CORNERS: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

#[test]
fn text_ply_may_break_its_lines_anywhere() {
    let header = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
                  element face 1\nproperty list uchar int vertex_indices\nend_header\n";
    let values = "0 0 0 1 0 0 0 1 0 3 0 1 2".split(' ');
    for breaks in 0..1 << 12 {
        let separator = |k: usize| if breaks >> k & 1 == 1 { '\n' } else { ' ' };
        let body: String = values.clone().enumerate().map(|(k, value)| format!("{value}{}", separator(k))).collect();
        let scan = read("a.ply", format!("{header}{body}"));
        assert_eq!((scan.points, scan.triangles), (points(CORNERS), vec![[0, 1, 2]]), "{body}");
    }
}

#[test]
fn off_may_state_its_dimension() {
    for text in [
        "nOFF\n3\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
        "nOFF 3 3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
        "nOFF\n2\n3 1 0\n0 0\n1 0\n0 1\n3 0 1 2\n",
    ] {
        let scan = read("a.off", text);
        assert_eq!((scan.points, scan.triangles, scan.normals), (points(CORNERS), vec![[0, 1, 2]], None));
    }
    assert_refused("a.off", "nOFF\n5\n1 0 0\n1 2 3 4 5\n", "5 dimensions");
}

#[test]
fn control_points_are_no_scan() {
    let surface = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\ncstype bspline\ndeg 1 1\nsurf 0 1 0 1 1 2 3 4\nend\n";
    assert_refused("a.obj", surface, "line 7: its vertices are the control points");
    assert_eq!(read("a.obj", format!("{surface}f 1 2 3\n")).warnings, [Warning::FreeForm]);
}

#[test]
fn a_grid_of_heights_is_no_list_of_points() {
    let table = |columns: usize, cell: fn(f64, f64) -> f64| {
        let row = |y: usize| (0..columns).map(|x| format!("{} ", cell(x as f64, y as f64))).collect::<String>() + "\n";
        (0..20).map(row).collect::<String>()
    };
    for columns in [8, 20, 300] {
        assert_refused("a.txt", table(columns, |x, y| (0.2 * x).sin() + (0.3 * y).cos()), "grid of heights");
    }
    let unrelated = table(10, |x, y| (1e3 * (x + 0.1) * (x + y + 0.3)).sin());
    assert_eq!(read("a.txt", unrelated).points.len(), 20);
    assert_refused("a.asc", "ncols 2\nnrows 1\n1 2\n", "grid of heights");
}

#[test]
fn totals_are_dropped_by_their_label_or_their_sum() {
    let rows = |label: &str| (1..7).map(|k| format!("{label}{},{},1\n", k * k, 2 * k)).collect::<String>();
    for text in [rows("p,") + "Total,91,42,6\n", rows("p,") + "Mean:,15.2,7,1\n", rows("") + "91,42,6\n"] {
        let scan = read("a.csv", &text);
        assert_eq!((scan.points.len(), scan.warnings), (6, vec![Warning::TotalRows { line: 7, count: 1 }]), "{text}");
    }
    assert_eq!(read("a.csv", rows("") + "91,42,1\n").warnings, []);
}

#[test]
fn a_spoilt_first_row_is_never_dropped_in_silence() {
    for first in ["#DIV/0!,2,3", "#VALUE!,#VALUE!,#VALUE!", "1x,2,3", "1,2;3", "1.2.3,4.5.6,7", "1 2,3"] {
        let said = match scan_io::read_from(format!("{first}\n4,5,6\n7,8,9\n1,5,9\n").as_bytes(), "a.csv") {
            Ok(scan) => scan.warnings.iter().map(Warning::to_string).collect(),
            Err(error) => error.to_string(),
        };
        assert!(said.contains("line 1"), "{first}: {said}");
    }
}

#[test]
fn tables_that_go_with_a_scan_keep_the_same_rules() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let holding = |text: &str| std::fs::write(&file, text).map(|()| file.path()).unwrap();
    let total = [Warning::TotalRows { line: 4, count: 1 }];

    let uv = Table::uv(holding("name;u;v\np;0,5;1\nq;0,25;0\nTotal;0,75;1\n")).unwrap();
    assert_eq!((uv.rows.len(), &uv.warnings[..]), (2, &total[..]));
    assert_eq!(scan_io::read_uv(file.path()).unwrap_err().line, Some(4));
    assert_eq!(Table::uv(holding("u,v\n0.O,1\n0,1\n1,1\n")).unwrap_err().line, Some(2));
    assert_eq!(Table::uv(holding("u,v\n-,-\n0,1\n1,1\n")).unwrap().rows.len(), 2);
    assert_eq!(Table::uv(holding("#REF!,1\n0,1\n1,1\n")).unwrap_err().line, Some(1));

    let sides = Table::polylines(holding("name,x,y,z\np,0,0,0\nq,1,0,0\nSum,1,0,0\n")).unwrap();
    assert_eq!((sides.rows[0].len(), &sides.warnings[..]), (2, &total[..]));

    let quads = Table::quads(holding("Layout\n0,1,2,3,lid\n3,2,5,4,\"left, lower\"\n")).unwrap();
    assert_eq!((quads.rows, quads.warnings), (vec![[0, 1, 2, 3], [3, 2, 5, 4]], vec![]));
    for spoilt in ["0 1 2 3\n0 1 2 -3\n", "0 1 2 3\n0 1 2 3.5\n", "0 1 2 3\n0 1 2\n"] {
        assert_eq!(Table::quads(holding(spoilt)).unwrap_err().line, Some(2), "{spoilt}");
    }
}

#[test]
fn a_table_may_name_its_unit() {
    for (header, unit) in [("X [mm],Y [mm],Z [mm]", Some(1e-3)), ("x,y,z\nft,ft,ft", Some(0.3048)), ("x,y,z", None)] {
        assert_eq!(read("a.csv", format!("{header}\n1,2,3\n")).metres_per_unit, unit);
    }
}
