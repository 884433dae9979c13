//! IGES read back by the standard's tables, and evaluated by the recursive definition of a B-spline.

use std::collections::BTreeMap;

use approx::assert_abs_diff_eq;
use bspline_core::{Point3, Vector3};
use spline_brep::Model;

use crate::shapes::{holed, solid, wave};

pub fn written(model: &Model) -> String {
    let mut bytes = Vec::new();
    model.write_iges(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The numbers of each entity, its type first, by the line of its directory entry.
pub fn entities(model: &Model) -> BTreeMap<usize, Vec<f64>> {
    let mut texts = BTreeMap::<usize, String>::new();
    for line in written(model).lines().filter(|line| &line[72..73] == "P") {
        *texts.entry(line[64..72].trim().parse().unwrap()).or_default() += line[..64].trim();
    }
    let numbers = |text: &str| text.trim_end_matches(';').split(',').map(|number| number.parse().unwrap()).collect();
    texts.iter().map(|(&pointer, text)| (pointer, numbers(text))).collect()
}

fn basis(knots: &[f64], index: usize, degree: usize, t: f64) -> f64 {
    if degree == 0 {
        return f64::from(knots[index] <= t && t < knots[index + 1]);
    }
    let ramp =
        |k: usize| if knots[k + degree] > knots[k] { (t - knots[k]) / (knots[k + degree] - knots[k]) } else { 0.0 };
    ramp(index) * basis(knots, index, degree - 1, t) + (1.0 - ramp(index + 1)) * basis(knots, index + 1, degree - 1, t)
}

fn blend(weights_and_points: &[f64], count: usize, basis: impl Fn(usize) -> f64) -> Point3<f64> {
    let weight = |k: usize| weights_and_points[k] * basis(k);
    let point = |k: usize| Vector3::from_column_slice(&weights_and_points[count + 3 * k..][..3]);
    ((0..count).map(|k| point(k) * weight(k)).sum::<Vector3<f64>>() / (0..count).map(weight).sum::<f64>()).into()
}

/// Entity 128, whose first index runs fastest.
pub fn on_surface(entity: &[f64], u: f64, v: f64) -> Point3<f64> {
    let [last_u, last_v, p, q] = [1, 2, 3, 4].map(|k| entity[k] as usize);
    let (u_knots, rest) = entity[10..].split_at(last_u + p + 2);
    let (v_knots, rest) = rest.split_at(last_v + q + 2);
    let rows = last_u + 1;
    blend(rest, rows * (last_v + 1), |k| basis(u_knots, k % rows, p, u) * basis(v_knots, k / rows, q, v))
}

/// Entity 126, at a share of its range.
pub fn on_curve(entity: &[f64], share: f64) -> Point3<f64> {
    let [last, degree] = [1, 2].map(|k| entity[k] as usize);
    let (knots, rest) = entity[7..].split_at(last + degree + 2);
    let range = &rest[4 * (last + 1)..];
    blend(rest, last + 1, |k| basis(knots, k, degree, range[0] + share * (range[1] - range[0])))
}

#[test]
fn a_trimmed_face_reads_back_with_its_trims_on_its_surface() {
    let model = holed(wave());
    let entities = entities(&model);
    let at = |pointer: f64| &entities[&(pointer as usize)];
    let trimmed = entities.values().find(|entity| entity[0] == 144.0).unwrap();
    let surface = at(trimmed[1]);
    for (u, v) in [(0.0, 0.0), (0.31, 0.77), (0.99, 0.5)] {
        assert_abs_diff_eq!(on_surface(surface, u, v), wave().point_at(u, v), epsilon = 1e-10);
    }
    assert_eq!(trimmed[3], 1.0, "one hole");
    for (&on_face, radii) in trimmed[4..].iter().zip([0.35..0.49, 0.10..0.20]) {
        let [flat, spatial] = [3, 4].map(|k| at(at(on_face)[k]));
        for (&flat, &spatial) in flat[2..].iter().zip(&spatial[2..]) {
            for share in [0.0, 0.4, 0.9] {
                let uv = on_curve(at(flat), share);
                assert!(radii.contains(&(uv.x - 0.5).hypot(uv.y - 0.5)));
                assert_abs_diff_eq!(on_curve(at(spatial), share), on_surface(surface, uv.x, uv.y), epsilon = 1e-4);
            }
        }
    }
}

#[test]
fn a_solid_reads_back_as_a_torus_that_faces_outwards() {
    let surfaces = entities(&solid());
    assert_eq!(surfaces.len(), 4);
    for surface in surfaces.values() {
        let [point, along_u, along_v] =
            [(0.3, 0.6), (0.301, 0.6), (0.3, 0.601)].map(|(u, v)| on_surface(surface, u, v));
        let outwards = point.coords - 3.0 * point.xy().coords.normalize().push(0.0);
        assert_abs_diff_eq!((along_u - point).cross(&(along_v - point)).normalize(), outwards, epsilon = 0.01);
    }
}
