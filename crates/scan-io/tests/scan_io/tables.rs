use scan_io::{Point2, Vector3, Warning};

use crate::{points, read, refusal};

#[test]
fn every_spelling_gives_the_same_points() {
    let expected = points([[1.5, -2.0, 1234.25], [0.125, 5.0, 6.0]]);
    for text in [
        "1.5 -2 1234.25\n0.125 5 6",
        "\u{feff}1.5,-2,1234.25\r\n\r\n0.125, 5, 6\r\n,,\r\n\x1a",
        "1.5\t-2\t1234.25\r0.125\t5\t6\r",
        "1,5;-2;1.234,25\n0,125;5;6\n",
        "1,5 -2 1234,25\n0,125 5 6\n",
        "sep=;\n1,5;\u{2212}2;1\u{a0}234,25\n0,125;5;6\n",
        "\"1.5\",\"-2\",\"1,234.25\"\n\"0.125\",\"5\",\"6\"\n",
        "\"1,5\",-2,\"1234,25\"\n\"0,125\",5,6\n",
        "Scan of 2024 01 15\n2\n1.5 -2 1234.25 9\n# between\n0.125 5 6 9\n",
        "1\n1.5 -2 1234.25\n1\n0.125 5 6\n",
        "name,Z [mm],x (mm),Y\n\"a, \"\"b\"\", c\",1234.25,1.5,-2\nd,6,0.125,5\n",
        "//Y X Z\n-2 1.5 1234.25\n//Y X Z\n5 0.125 6\n",
        "Point ID X Y Z\n7 1.5 -2 1234.25\n9 0.125 5 6\n",
        "P1 1.5D0 -2 +1234.25 # first\nP2 .125 5. 6e0\n",
        "Northing|Easting|Elevation\nm|m|m\n-2|1.5|1234.25\n5|0.125|6\n",
    ] {
        let scan = read("a.txt", text);
        assert_eq!((&scan.points, &scan.warnings[..]), (&expected, &[][..]), "{text}");
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_be_bytes).collect();
        assert_eq!(read("a.txt", little).points, expected, "{text}");
        assert_eq!(read("a.txt", big).points, expected, "{text}");
    }
    assert_eq!(read("a.csv", b"Ma\xdfe in \xb5m\n1,5;-2;1\xa0234,25\n0,125;5;6").points, expected);
}

#[test]
fn colours_are_not_normals() {
    for colours in ["0 0 0 255 0 0\n1 0 0 0 12 0", "0 0 0 1.0 0.0 0.0\n1 0 0 0.0 0.6 0.8", "x y z r g b\n0 0 0 -1 0 0"]
    {
        assert_eq!(read("a.xyz", colours).normals, None, "{colours}");
    }
    for normals in ["0 0 0 0 -1 0", "0 0 0 20 30 40 0 -1 0", "nz ny nx x y z\n0 -2 0 0 0 0"] {
        assert_eq!(read("a.xyz", normals).normals, Some(vec![-Vector3::y()]), "{normals}");
    }
}

#[test]
fn guesses_and_losses_are_warned_of() {
    let warnings = |text: &str| read("a.txt", text).warnings;
    assert_eq!(warnings("1,2,3\nnan,1,1\n1,,2\n"), [Warning::NotFinite { points: 2, triangles: 0 }]);
    assert_eq!(warnings("1,234\t2,345\t3,456\n"), [Warning::DecimalCommas]);
    assert_eq!(warnings("1 2 3 4\n1 2 4\n"), [Warning::UnevenRow(2)]);
    let numbered: String = (1..9).map(|k| format!("{k} 0.{k} 2 3\n")).collect();
    assert_eq!(warnings(&numbered), [Warning::RowNumbers]);
    assert_eq!(read("a.txt", numbered).points[..1], points([[0.1, 2.0, 3.0]]));
}

#[test]
fn a_fault_deep_in_a_long_table_has_the_right_line() {
    for end in ["\n", "\r\n", "\r"] {
        let rows = format!("1.25 2.25 3.25{end}").repeat(300_000);
        assert_eq!(refusal("a.xyz", format!("x y z{end}{rows}1 two 3")), "a.xyz, line 300002: `two` is not a number");
    }
}

#[test]
fn parameters_and_polylines() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table");
    std::fs::write(&path, "V;U\n0,5;1\n\n0;0,25\n").unwrap();
    assert_eq!(scan_io::read_uv(&path).unwrap(), [Point2::new(1.0, 0.5), Point2::new(0.25, 0.0)]);
    std::fs::write(&path, "0 0\nnan 1\n").unwrap();
    assert_eq!(scan_io::read_uv(&path).unwrap_err().line, Some(2));
    std::fs::write(&path, "\n0 0 0\r\n# on\r\n1 0 0\r\n\r\n \r\n2 0 0\r\n\r\n").unwrap();
    let expected = [points([[0.0; 3], [1.0, 0.0, 0.0]]), points([[2.0, 0.0, 0.0]])];
    assert_eq!(scan_io::read_polylines(&path).unwrap(), expected);
}
