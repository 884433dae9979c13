//! Pulls apart the places where a face cuts through itself, as across a thin ear or closed lips.
//!
//! Two sheets cross along a curve, and each pokes through the other within it. Moving both back shortens the curve
//! until it vanishes (after Volino and Magnenat-Thalmann, 2006).

use bspline_core::{Observer, Point2, Point3, Surface, Vector3, report};
use spline_brep::{Face, Flaw, FlawKind, Model};

use crate::Error;
use crate::trimmed::{self, kinks};

const MOST_ROUNDS: usize = 16;
/// A round moves a control point by at most this share of the tolerance.
const STEP: f64 = 0.15;
/// Crossings within this share of the model's size are on one curve.
const SAME_CURVE: f64 = 0.03;
/// Times that the moves under a new fold are taken back before the round is given up.
const MOST_RETREATS: usize = 6;
/// A lone crossing is worth a whole step of its nearest control points, whose weights are about a quarter.
const LONE_GAIN: f64 = 4.0;

/// Where one sheet meets the other.
#[derive(Clone, Copy)]
struct Side {
    uv: Point2<f64>,
    point: Point3<f64>,
    normal: Vector3<f64>,
}

/// The model of one face without any flaw, if small moves achieve that.
pub(super) fn mended(model: &Model, tolerance: f64, observer: Option<&dyn Observer>) -> Result<Option<Model>, Error> {
    let size = model.diagonal();
    let mut model = model.clone();
    for round in 0..MOST_ROUNDS {
        report(observer, "mend", round as f64 / MOST_ROUNDS as f64)?;
        let flaws = trimmed::flaws(&model)?;
        if flaws.is_empty() {
            return Ok(Some(model));
        }
        let face = &model.faces()[0];
        let pushes = pushes(face.surface(), &flaws, size);
        let Some(surface) = pushed(face.surface(), &pushes, STEP * tolerance, size)? else { break };
        model = Model::new(vec![match face.loops() {
            [] => Face::new(surface),
            [outer, holes @ ..] => Face::trimmed(surface, outer.clone(), holes.to_vec())?,
        }])?;
    }
    Ok(None)
}

/// The way to move the surface at each side of each crossing.
fn pushes(surface: &Surface, flaws: &[Flaw], size: f64) -> Vec<(Point2<f64>, Vector3<f64>)> {
    let side = |flaw: &Flaw| Side {
        uv: flaw.uv,
        point: flaw.point,
        normal: surface.normal_at(flaw.uv.x, flaw.uv.y).unwrap_or_default(),
    };
    let sides: Vec<_> = flaws.iter().filter(|flaw| flaw.kind == FlawKind::Crossing).map(side).collect();
    let places: Vec<_> =
        sides.chunks_exact(2).map(|pair| pair[0].point + (pair[1].point - pair[0].point) / 2.0).collect();
    let mut pushes = Vec::new();
    for curve in pointcloud::clusters(&places, SAME_CURVE * size) {
        let start = places[curve[0]];
        let centre = start + curve.iter().map(|&k| places[k] - start).sum::<Vector3<f64>>() / curve.len() as f64;
        // Positive if the part within the curve lies in front of the other sheet, as where lips overlap in reverse.
        let lean = |&k: &usize| {
            let [a, b] = [sides[2 * k].normal, sides[2 * k + 1].normal];
            (centre - places[k]).dot(&(a + b)) * (1.0 - a.dot(&b))
        };
        let back = -curve.iter().map(lean).sum::<f64>().signum();
        for [a, b] in curve.iter().map(|&k| [sides[2 * k], sides[2 * k + 1]]) {
            pushes.extend([(a.uv, b.normal * back), (b.uv, a.normal * back)]);
        }
    }
    pushes
}

/// The surface after a `step` along the pushes, except where that would fold it. `None` if nothing can move.
fn pushed(
    surface: &Surface,
    pushes: &[(Point2<f64>, Vector3<f64>)],
    step: f64,
    size: f64,
) -> Result<Option<Surface>, Error> {
    let net = surface.control_points();
    let mut moves = vec![Vector3::zeros(); net.len()];
    for (uv, push) in pushes {
        weights_at(surface, *uv).into_iter().for_each(|(node, weight)| moves[node] += push * weight);
    }
    moves.iter_mut().for_each(|by| *by = (*by * LONE_GAIN).cap_magnitude(1.0) * step);
    for _ in 0..MOST_RETREATS {
        if moves.iter().all(|by| *by == Vector3::zeros()) {
            break;
        }
        let moved = net.iter().zip(&moves).map(|(point, by)| point + by).collect();
        let moved = Surface::new(surface.u_knots().clone(), surface.v_knots().clone(), moved)?;
        let folds = kinks(&moved, size);
        let under_folds = folds.iter().flat_map(|&uv| weights_at(surface, uv));
        if under_folds.map(|(node, _)| std::mem::take(&mut moves[node]).norm()).sum::<f64>() == 0.0 {
            return Ok(Some(moved));
        }
    }
    Ok(None)
}

/// The control points that act at a place, with their weights.
fn weights_at(surface: &Surface, uv: Point2<f64>) -> Vec<(usize, f64)> {
    let [rows, columns] = [(surface.u_knots(), uv.x), (surface.v_knots(), uv.y)].map(|(knots, at)| {
        let mut values = vec![0.0; knots.degree() + 1];
        (knots.basis(at, 0, &mut values)..).zip(values).collect::<Vec<_>>()
    });
    let width = surface.net_size()[1];
    rows.iter()
        .flat_map(|&(i, along)| columns.iter().map(move |&(j, across)| (i * width + j, along * across)))
        .collect()
}

#[cfg(test)]
mod tests {
    use bspline_core::KnotVector;

    use super::*;

    #[test]
    fn a_dent_through_the_other_side_of_a_hairpin_is_pulled_back() {
        // Two sheets 1 apart and joined at one end. The dent reaches 4/9 of its control point's depth, which is 1.1.
        let point = |k: u32| {
            let [row, column] = [k / 9, k % 9].map(f64::from);
            let height = if row < 8.0 { 0.5 } else { -0.5 };
            let dent = if (row, column) == (4.0, 4.0) { 2.5 } else { 0.0 };
            Point3::new(2.0 * (row - 7.5).abs(), 2.0 * column, height - dent)
        };
        let [u, v] = [16, 9].map(|count| KnotVector::uniform(3, count).unwrap());
        let model = Model::new(vec![Face::new(Surface::new(u, v, (0..144).map(point).collect()).unwrap())]).unwrap();
        assert!(trimmed::flaws(&model).unwrap().iter().any(|flaw| flaw.kind == FlawKind::Crossing));
        let mended = mended(&model, 0.2, None).unwrap().unwrap();
        assert!(mended.flaws().unwrap().is_empty());
        let [before, after] = [&model, &mended].map(|model| model.faces()[0].surface().control_points());
        assert!(before.iter().zip(after).all(|(before, after)| (after - before).norm() < 0.2));
    }
}
