use scan_io::Warning;

use crate::read;

#[test]
fn each_warning_is_raised_by_its_cause_alone() {
    let corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    let ply = |rows: &str| {
        let properties = ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n")).concat();
        format!("ply\nformat ascii 1.0\nelement vertex 2\n{properties}end_header\n0 0 0 0 0 1\n{rows}")
    };
    let numbered = |step: usize| (0..6).map(|k| format!("{} {} 5 7\n", k * step, k * k)).collect::<String>();
    let whole = ply("1 0 0 0 0 1\n");
    let cases = [
        ("a.ply", whole.clone(), ply("nan 0 0 0 0 1\n"), Warning::NotFinite { points: 1, triangles: 0 }),
        ("a.ply", whole.clone(), ply("1 0 0 0 0 0\n"), Warning::MissingNormals(1)),
        ("a.ply", whole, ply("1 0 0 0 0 1\n2 0 0 0 0 1\n"), Warning::ExtraData),
        ("a.obj", corners.into(), format!("{corners}f 1 2\n"), Warning::ShortFaces(1)),
        ("a.txt", numbered(3), numbered(1), Warning::RowNumbers),
        ("a.txt", "1,23\t2,34\t3,45\n".into(), "1,234\t2,345\t3,456\n".into(), Warning::DecimalCommas),
        ("a.txt", "1 2 3 4\n1 2 4 4\n".into(), "1 2 3 4\n1 2 4\n".into(), Warning::UnevenRow(2)),
    ];
    for (name, without, with, warning) in cases {
        assert_eq!(read(name, without).warnings, [], "{warning:?}");
        assert_eq!(read(name, with).warnings, [warning]);
    }
}
