use scan_io::Format;

use crate::properties::{check_cuts, check_damage};
use crate::{assert_refused, points, read};

const AT_REST: &str = "1\n2\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 0.5\n0 0 0 0.5\n";
/// A quarter turn about z, at (10, 20, 30).
const TURNED: &str = "2\n1\n10 20 30\n0 1 0\n-1 0 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n10 20 30 1\n\
                      0 0 0 0.5 0 0 0\n1 2 3 0.25 9 9 9\n";

#[test]
fn each_scan_has_its_pose_and_loses_its_no_returns() {
    for name in ["a.ptx", "stream"] {
        let scan = read(name, [AT_REST, TURNED].concat());
        assert_eq!(scan.format, Format::Ptx);
        assert_eq!(scan.points, points([[1.0, 2.0, 3.0], [8.0, 21.0, 33.0]]));
    }
}

#[test]
fn counts_and_poses_must_be_right() {
    assert_refused("a.ptx", AT_REST.replacen("2\n", "4000000000\n", 1), "declares 4000000000 points");
    assert_refused("a.ptx", format!("{AT_REST}4 5 6 0.5\n"), "line 13: expected the size of the next scan");
    assert_refused("a.ptx", AT_REST.replace("0 0 0 1", "nan 0 0 1"), "line 10: the scan's matrix is not finite");
}

#[test]
fn a_cut_before_the_last_point_is_noticed() {
    check_cuts("a.ptx", TURNED.as_bytes(), TURNED.find("1 2 3").unwrap());
    check_damage("a.ptx", [AT_REST, TURNED].concat().as_bytes());
}
