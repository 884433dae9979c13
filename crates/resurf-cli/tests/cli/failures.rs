use crate::Folder;

#[test]
fn bad_scans_are_named_and_leave_earlier_output_alone() {
    let folder = Folder::new();
    let line: String = (0..50).map(|k| format!("{k} {} 0\n", 2 * k)).collect();
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 99\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
    for (name, content, cause) in [
        ("empty.xyz", "", "empty"),
        ("line.xyz", &line, "line"),
        ("nan.xyz", "nan nan nan\n", "finite"),
        ("short.ply", header, "short"),
    ] {
        folder.write(name, content);
        folder.write("kept.step", "earlier");
        let complaint = folder.complaint(&format!("fit {name} -o kept.step"), 1);
        assert!(complaint.split_once(name).is_some_and(|(_, rest)| rest.contains(cause)), "{complaint}");
        assert_eq!(folder.read("kept.step"), b"earlier");
    }
}

#[test]
fn bad_outputs_are_refused_before_the_scan_is_read() {
    let folder = Folder::new();
    assert_eq!(
        folder.complaint("fit absent.xyz -o nowhere/part.step", 1).matches("cannot write nowhere/part.step").count(),
        1
    );
    assert!(folder.complaint("fit absent.xyz -o part.dwg", 1).contains("extension"));
    folder.write("scan.ply", "the only copy");
    assert!(folder.complaint("fit scan.ply -o ./scan.ply", 1).contains("replace the scan"));
}

#[test]
fn bad_arguments_are_usage_errors() {
    let folder = Folder::new();
    for argument in
        ["--tolerance 0", "--tolerance nan", "--net 3x9", "--outliers 100%", "--unit furlong", "--threads 0"]
    {
        folder.complaint(&format!("fit scan.xyz -o part.step {argument}"), 2);
    }
}

#[test]
fn a_missed_tolerance_is_said_and_the_model_written() {
    let folder = Folder::new();
    let complaint = folder.complaint("fit scan.xyz -o part.step --net 5x5 --quiet", 3);
    assert!(complaint.contains("missed") && complaint.contains("worst point"), "{complaint}");
    assert!(folder.read("part.step").starts_with(b"ISO-10303-21;"));
}
