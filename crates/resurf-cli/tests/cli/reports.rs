use approx::assert_abs_diff_eq;
use resurf::scan_io;

use crate::Folder;

fn page(folder: &Folder) -> String {
    String::from_utf8(folder.read("page.html")).unwrap()
}

#[test]
fn the_page_counts_every_point_and_gives_the_verdict() {
    let folder = Folder::new();
    for (job, code, verdict) in [
        ("fit scan.xyz -o part.json", 0, "Within tolerance."),
        ("check scan.xyz part.json --tolerance 0.05", 3, "Not within tolerance."),
        ("segment scan.xyz -o regions.ply", 0, "Within tolerance."),
    ] {
        let summary = folder.summary(&format!("{job} --report page.html"), code);
        let outside = (3000.0 * (1.0 - summary["deviation"]["within"].as_f64().unwrap())).round();
        let page = page(&folder);
        assert!(page.contains(verdict) && page.contains(&format!(": {outside} of 3000.")), "{job}");
        let bars = page.split("<title>").filter_map(|rest| rest.split_once(" points from")?.0.parse::<usize>().ok());
        assert_eq!(bars.sum::<usize>(), 3000);
    }
}

#[test]
fn file_names_stay_text() {
    let folder = Folder::new();
    folder.write("R&amp;D's.xyz", folder.read("scan.xyz"));
    folder.summary("fit R&amp;D's.xyz -o &lt;b.step --report page.html", 0);
    let page = page(&folder);
    assert!(page.contains("<h1>R&#38;amp;D&#39;s.xyz</h1>") && page.contains("<td>&#38;lt;b.step"));
}

#[test]
fn a_bad_report_path_is_refused_before_the_scan_is_read() {
    let folder = Folder::new();
    assert!(folder.complaint("fit absent.xyz -o part.step --report nowhere/page.html", 1).contains("cannot write"));
    assert!(folder.complaint("fit absent.xyz -o part.step --report part.step", 1).contains(".html"));
    assert!(folder.complaint("fit absent.xyz -o part.step --colour-deviation", 1).contains(".ply or .obj"));
}

#[test]
fn a_coloured_mesh_shows_a_spike_where_it_is() {
    let folder = Folder::new();
    let mut points: Vec<_> =
        (0..3600).map(|k| resurf::Point3::new(f64::from(k / 60), f64::from(k % 60), 0.0)).collect();
    points[20 * 60 + 30].z = 0.5;
    folder.write_points("plate.xyz", &points);
    folder.summary("fit plate.xyz -o plate.ply --colour-deviation", 0);
    let bytes = folder.read("plate.ply");
    let vertices = scan_io::read_from(&bytes[..], "plate.ply").unwrap().points;
    let ending = b"property uchar blue\nproperty float quality\n";
    let after = |text: &[u8]| bytes.windows(text.len()).position(|window| window == text).unwrap() + text.len();
    assert!(after(ending) < after(b"end_header\n"));
    // Three doubles, three floats, three bytes and a float.
    let records = bytes[after(b"end_header\n")..].chunks(43).zip(&vertices);
    let outside: Vec<_> = records.filter(|(record, _)| record[36] > 200 && record[37] < 50).collect();
    assert!(!outside.is_empty());
    for (record, vertex) in outside {
        assert!((vertex.x - 20.0).hypot(vertex.y - 30.0) < 1.0);
        assert_abs_diff_eq!(f32::from_le_bytes(record[39..].try_into().unwrap()), 0.5, epsilon = 0.02);
    }
}
