//! Finds the narrowest level line of a function on a mesh.

use scan_mesh::Mesh;

/// Levels are spread evenly by area.
const LEVELS: usize = 256;
/// The larger side must get this many times wider than the cut, so that a plain tube is not cut into rings.
const WIDENING: f64 = 1.5;

pub(super) struct Neck {
    pub level: f64,
    /// The line's length over the root of the smaller area beside it.
    pub ratio: f64,
}

pub(super) fn narrowest(mesh: &Mesh, values: &[f64], least_area: f64) -> Option<Neck> {
    let corner_values = |face| mesh.corners(face).map(|corner| values[corner.index()]);
    let mut faces: Vec<_> = mesh.faces().map(|f| (corner_values(f).iter().sum::<f64>() / 3.0, mesh.area(f))).collect();
    faces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let whole: f64 = faces.iter().map(|face| face.1).sum();
    let mut levels = Vec::new();
    let mut areas_below = Vec::new();
    let mut below = 0.0;
    for (value, area) in faces {
        below += area;
        if below * LEVELS as f64 >= whole * (levels.len() + 1) as f64 {
            levels.push(value);
            areas_below.push(below - area / 2.0);
        }
    }

    let mut lengths = vec![0.0; levels.len()];
    for face in mesh.faces() {
        let at = corner_values(face);
        let points = mesh.corner_points(face);
        let [first, end] = [at[0].min(at[1]).min(at[2]), at[0].max(at[1]).max(at[2])]
            .map(|value| levels.partition_point(|&level| level < value));
        for (length, &level) in lengths[first..end].iter_mut().zip(&levels[first..end]) {
            let sides = [[0, 1], [1, 2], [2, 0]].into_iter().filter(|&[a, b]| (at[a] > level) != (at[b] > level));
            let mut ends =
                sides.map(|[a, b]| points[a] + (points[b] - points[a]) * ((level - at[a]) / (at[b] - at[a])));
            *length += ends.next().zip(ends.next()).map_or(0.0, |(from, to)| (to - from).norm());
        }
    }

    let neck = |k: usize| {
        let smaller = areas_below[k].min(whole - areas_below[k]);
        let larger_side = if areas_below[k] < whole / 2.0 { &lengths[k..] } else { &lengths[..k] };
        let widens = larger_side.iter().any(|&length| length > WIDENING * lengths[k]);
        (widens && smaller >= least_area).then(|| Neck { level: levels[k], ratio: lengths[k] / smaller.sqrt() })
    };
    (0..levels.len()).filter_map(neck).min_by(|a, b| a.ratio.total_cmp(&b.ratio))
}
