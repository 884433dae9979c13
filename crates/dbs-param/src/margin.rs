//! The final projection, on a surface that is widened or cropped until it just holds the points.

use bspline_core::{Bounds, Foot, Frame, KnotVector, Parameterization, Projector, Surface};
use nalgebra::{Matrix2, Point2, Point3, Vector2};

use crate::{BoundarySource, Error};

/// Each widening projects the clamped points again, and few are left after the first.
const MOST_WIDENINGS: usize = 3;
/// The surface is widened by this many tangent steps, as a step along a curving surface falls short.
const OVERSHOOT: f64 = 1.2;
/// An end moves by at most one of this many parts of its span, as polynomials soon run wild.
const SPAN_PARTS: f64 = 3.0;

/// The Gauss–Newton step in parameters from `uv` towards the foot of `point`. Zero where the surface is singular.
pub(crate) fn tangent_step(surface: &Projector, point: &Point3<f64>, uv: Point2<f64>) -> Vector2<f64> {
    let sample = surface.derivatives_at(uv);
    let [e, f, g] = sample.first_form();
    let residual = point - sample.point;
    let inverse = Matrix2::new(e, f, f, g).try_inverse().unwrap_or_else(Matrix2::zeros);
    Some(inverse * Vector2::new(residual.dot(&sample.du), residual.dot(&sample.dv)))
        .filter(|step| step.norm().is_finite())
        .unwrap_or_default()
}

/// Projects the points with `project`, and returns the result outside `frame` with its mean squared error.
pub(crate) fn parameterize(
    mut surface: Surface,
    points: &[Point3<f64>],
    source: BoundarySource,
    frame: &Frame,
    project: impl Fn(&Projector) -> Vec<(Point2<f64>, f64)>,
) -> Result<(Parameterization, f64), Error> {
    let mut projector = Projector::new(&surface);
    let mut feet = project(&projector);
    if !source.is_fixed() {
        for _ in 0..MOST_WIDENINGS {
            let [low, high] = domain(&surface);
            let on_border = |uv: &Point2<f64>| (0..2).any(|axis| uv[axis] <= low[axis] || uv[axis] >= high[axis]);
            let clamped: Vec<_> = (0..points.len()).filter(|&i| on_border(&feet[i].0)).collect();
            let wanted =
                clamped.iter().map(|&i| feet[i].0 + OVERSHOOT * tangent_step(&projector, &points[i], feet[i].0));
            let Bounds { low: least, high: most } = Bounds::of(wanted.chain([low, high]));
            if least == low && most == high {
                break;
            }
            surface = extended(&extended(&surface, least.x, most.x)?.transposed(), least.y, most.y)?.transposed();
            projector = Projector::new(&surface);
            clamped.into_iter().for_each(|i| feet[i] = place(&projector.project_from(&points[i], feet[i].0)));
        }
        let Bounds { low, high } = Bounds::of(feet.iter().map(|foot| foot.0));
        surface = over_unit_square(&surface.restricted([low.x, high.x], [low.y, high.y])?)?;
        feet.iter_mut().for_each(|foot| foot.0 = (foot.0 - low).component_div(&(high - low)).into());
    }
    let error = feet.iter().map(|foot| foot.1 * foot.1).sum::<f64>() / feet.len() as f64 * frame.diagonal().powi(2);
    let uv = feet.into_iter().map(|foot| foot.0).collect();
    Ok((Parameterization::new(uv, Some(surface.mapped(|point| frame.to_world(point)))), error))
}

/// A foot's parameters and distance.
pub(crate) fn place(foot: &Foot) -> (Point2<f64>, f64) {
    (foot.uv, foot.distance)
}

fn domain(surface: &Surface) -> [Point2<f64>; 2] {
    [0, 1].map(|end| Point2::new(surface.u_knots().domain()[end], surface.v_knots().domain()[end]))
}

fn over_unit_square(surface: &Surface) -> Result<Surface, Error> {
    let [u, v] = [surface.u_knots(), surface.v_knots()].map(|knots| {
        let [start, end] = knots.domain();
        KnotVector::new(knots.degree(), knots.knots().iter().map(|knot| (knot - start) / (end - start)).collect())
    });
    Ok(Surface::new(u?, v?, surface.control_points().to_vec())?)
}

/// Continues the first and last polynomial pieces along u, by de Boor's algorithm beyond the domain.
fn extended(surface: &Surface, start: f64, end: f64) -> Result<Surface, Error> {
    let knots = surface.u_knots().knots();
    let degree = surface.u_knots().degree();
    let [rows, columns] = surface.net_size();
    let [low, high] = surface.u_knots().domain();
    let start = start.max(low - (knots[degree + 1] - low) / SPAN_PARTS);
    let end = end.min(high + (high - knots[rows - 1]) / SPAN_PARTS);
    let mut knots = knots.to_vec();
    let mut net = surface.control_points().to_vec();
    for target in [start, end] {
        for level in 1..=degree {
            for row in 0..=degree - level {
                let share = (target - knots[0]) / (knots[degree + 1 + row] - knots[0]);
                for node in row * columns..(row + 1) * columns {
                    net[node] = net[node].lerp(&net[node + columns], share);
                }
            }
        }
        knots[..=degree].fill(target);
        // Reversing twice treats the other end alike, and restores the order.
        knots.reverse();
        net.reverse();
    }
    Ok(Surface::new(KnotVector::new(degree, knots)?, surface.v_knots().clone(), net)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extension_leaves_the_inside_unchanged() {
        let mut random = fastrand::Rng::with_seed(2);
        for rows in [4, 5, 9] {
            let net = (0..rows * 4).map(|_| Point3::new(random.f64(), random.f64(), random.f64())).collect();
            let surface =
                Surface::new(KnotVector::uniform(3, rows).unwrap(), KnotVector::uniform(3, 4).unwrap(), net).unwrap();
            let wider = extended(&surface, -0.03, 1.05).unwrap();
            assert_eq!(wider.u_knots().domain(), [-0.03, 1.05]);
            for u in [0.0, 0.1, 0.6, 1.0] {
                approx::assert_relative_eq!(wider.point_at(u, 0.3), surface.point_at(u, 0.3), epsilon = 1e-12);
            }
        }
    }
}
