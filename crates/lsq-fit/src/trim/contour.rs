//! Polygons around the set pixels of an image.

use bspline_core::Point2;

use super::raster::Raster;

/// How far the polygons pass from the pixels' centres.
pub(super) const CLEARANCE: f64 = 2.6;
/// The image is grown by this many pixels and shrunk again to the clearance, which closes narrow gaps.
const GROWTH: u8 = 6;
/// In pixels. Distances between centres overstate the depth of a grown image by about this.
const ROUNDNESS: f32 = 0.3;
/// In square pixels. A smaller one is not worth an edge.
const SMALLEST_HOLE: f64 = 40.0;
/// Vertices stay this share of a pixel from the centres, so that no two coincide.
const END_GAP: f64 = 0.05;

/// Simple, disjoint polygons with the set pixels on their left.
pub(super) fn around(mask: &Raster) -> Vec<Vec<Point2<f64>>> {
    let grown = mask.squared_distances(true, GROWTH).iter().map(|&squared| squared <= GROWTH * GROWTH).collect();
    let squared_depths = Raster { width: mask.width, pixels: grown }.squared_distances(false, GROWTH + 1);
    let level = f32::from(GROWTH) + ROUNDNESS - CLEARANCE as f32;
    let mut field: Vec<f32> =
        squared_depths.iter().map(|&squared| f32::from(squared.min((GROWTH + 1).pow(2))).sqrt() - level).collect();
    for stride in [1, mask.width] {
        let source = field.clone();
        let neighbours = source.iter().zip(&source[2 * stride..]);
        field[stride..].iter_mut().zip(neighbours).for_each(|(value, (a, b))| *value = (*value + a + b) / 3.0);
    }

    let mut traced = vec![false; field.len()];
    let mut polygons = Vec::new();
    for start in 0..field.len() - 1 {
        if field[start] > 0.0 && field[start + 1] <= 0.0 && !traced[start] {
            polygons.push(trace(mask, &field, start, &mut traced));
        }
    }
    polygons.retain(|polygon| area(polygon).abs() > SMALLEST_HOLE || area(polygon) > 0.0);
    polygons
}

/// Marching squares from a pixel whose right neighbour is outside, marking all such pixels on the way.
fn trace(mask: &Raster, field: &[f32], start: usize, traced: &mut [bool]) -> Vec<Point2<f64>> {
    let steps = [1, mask.width as isize, -1, -(mask.width as isize)];
    let mut inside = start;
    let mut outward = 0;
    let mut polygon = Vec::new();
    while polygon.is_empty() || (inside, outward) != (start, 0) {
        traced[inside] |= outward == 0;
        let outside = inside.wrapping_add_signed(steps[outward]);
        let share = f64::from(field[inside] / (field[inside] - field[outside])).clamp(END_GAP, 1.0 - END_GAP);
        polygon.push(mask.centre(inside).lerp(&mask.centre(outside), share));
        let forward = (outward + 1) % 4;
        let [ahead, across] = [inside, outside].map(|index| index.wrapping_add_signed(steps[forward]));
        (inside, outward) = match (field[ahead] > 0.0, field[across] > 0.0) {
            (false, _) => (inside, forward),
            (true, false) => (ahead, outward),
            (true, true) => (across, (outward + 3) % 4),
        };
    }
    polygon
}

/// Positive for an anticlockwise polygon.
pub(super) fn area(polygon: &[Point2<f64>]) -> f64 {
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(a, b)| a.coords.perp(&b.coords)).sum::<f64>() / 2.0
}
