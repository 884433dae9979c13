//! Triangles for concave polygons.

use nalgebra::{Point3, Vector3};

/// Larger polygons stay fans, since ear clipping takes up to cubic time.
const MOST_CORNERS: usize = 512;

/// Replaces a polygon's fan by as many clipped ears (Meisters, 1975) if part of the fan faces backwards.
pub(crate) fn correct_fan(fan: &mut [[u32; 3]], points: &[Point3<f64>]) {
    let at = |corner: u32| points[corner as usize];
    let area = |[a, b, c]: [u32; 3]| (at(b) - at(a)).cross(&(at(c) - at(a)));
    let normal: Vector3<f64> = fan.iter().map(|&triangle| area(triangle)).sum();
    let turn = |triangle: [u32; 3]| area(triangle).dot(&normal);
    if fan.len() + 2 > MOST_CORNERS || fan.iter().all(|&triangle| turn(triangle) > 0.0) {
        return;
    }
    let mut ring: Vec<u32> = fan[0][..2].iter().copied().chain(fan.iter().map(|triangle| triangle[2])).collect();
    let mut next = 0;
    for triangle in fan {
        let tip = |k: usize| [0, 1, 2].map(|step| ring[(k + step) % ring.len()]);
        let is_ear = |&k: &usize| {
            let [a, b, c] = tip(k);
            let covers = |&p: &u32| {
                [a, b, c].iter().all(|&own| at(own) != at(p))
                    && [[a, b, p], [b, c, p], [c, a, p]].into_iter().all(|side| turn(side) >= 0.0)
            };
            turn([a, b, c]) > 0.0 && !ring.iter().any(covers)
        };
        // A polygon that crosses itself may have no ear, and still gives n - 2 triangles.
        let ear = (next..next + ring.len()).find(is_ear).unwrap_or(next);
        *triangle = tip(ear);
        next = (ear + 1) % ring.len();
        ring.remove(next);
    }
}
