use scan_io::Export;

use crate::{points, refusal};

#[test]
fn messages_name_the_file_line_and_cause() {
    let ply = |count: u64| {
        let properties = "property float x\nproperty float y\nproperty float z";
        format!(
            "ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}\nend_header\n{}",
            "\0".repeat(600)
        )
    };
    for (name, text, expected) in [
        ("a.xyz", "", "a.xyz: the file is empty"),
        ("a.csv", "X;Y;Z\n", "a.csv: the file has no points"),
        ("a.csv", "x,y,z\n", "a.csv: the file has no points"),
        ("a.csv", "x,y,z\n1,2,\n", "line 2: not a known format, nor a table with rows of 3 numbers: found `1,2,`"),
        ("a.xyz", "# nothing\n", "a.xyz: the file has no points"),
        ("a.xyz", "nan nan nan\nnan nan nan\n", "none of the 2 points has finite"),
        ("a.xyz", "1 2 3\n4 5\n", "line 2: the line has too few values"),
        ("a.xyz", "1 2.O 3\n4 5 6\n", "line 1: `2.O` is not a number"),
        ("a.csv", "1.5;2.5;3\n4,5;5;6\n", "line 2: `4,5` has another decimal mark"),
        ("a.csv", "x,y,z\n1,5,2,5,3,5\n", "line 1: there are 3 names for 6 columns"),
        ("a.csv", "x,y,intensity\n1,2,3\n", "line 1: no column is named z"),
        ("a.csv", "x,y,z,X\n1,2,3,4\n", "line 1: 2 columns are named x"),
        ("a.pts", "3\n1 2 3\n", "line 1: the file is cut short"),
        ("a.xyz", &"1".repeat(2 << 20), "bytes in a line"),
        ("a.ply", &ply(1000), "declares 1000 points, but there is room for at most 50"),
        ("a.ply", &ply(4_000_000_000), "declares 4000000000 points"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n", "line 4: a face uses vertex 9, but there are 3"),
        ("a.off", "OFF\n1 1 0\n0 0 0\n3 0 0 1\n", "line 4: a face uses vertex 1"),
        ("a.stl", "<html>Not found</html>", "web page"),
        ("a.stl", "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n", "cut short"),
    ] {
        let message = refusal(name, text);
        assert!(message.starts_with(name) && message.contains(expected), "{message}");
    }
    assert!(scan_io::read("no/such.ply").unwrap_err().to_string().starts_with("no/such.ply: "));
}

#[test]
fn an_inconsistent_export_writes_nothing() {
    let points = points([[0.0; 3]]);
    let mut out = Vec::new();
    let export = || Export::new(&points);
    for bad in [export().normals(&[]), export().triangles(&[[0, 0, 1]]), export().int_property("a\nb", &[1])] {
        assert!(bad.write_ply(&mut out).is_err());
    }
    assert!(export().write_stl(&mut out).is_err() && out.is_empty());
}
