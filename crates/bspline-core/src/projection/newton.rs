//! Safeguarded Newton descent on the squared distance, within the parameter rectangle.

use nalgebra::{Point2, Point3, Vector2, Vector3};

use super::Foot;
use super::cells::Cells;
use crate::SurfaceDerivatives;

const MOST_EVALUATIONS: usize = 60;
/// A step below this share of a cell is finished by Taylor expansion, leaving an error of its square.
pub(super) const LAST_STEP: f64 = 5e-5;
/// No step crosses more cells than this, so the descent stays on its own sheet of the surface.
pub(super) const LONGEST_STEP: f64 = 2.0;
/// A step that leads no nearer is cut to this share.
const BACKTRACK: f64 = 0.4;
/// Below this share of the metric's, the Hessian is not safely positive definite.
pub(super) const LEAST_CONVEXITY: f64 = 1e-6;
/// This share of the metric is added to its diagonal, to keep it invertible at a pole.
const DAMPING: f64 = 1e-10;

pub(super) fn descend(cells: &Cells, point: &Point3<f64>, start: Point2<f64>) -> Foot {
    let target = point - cells.origin.coords;
    let mut uv = cells.clamp(start);
    let (mut here, mut size) = cells.sample(uv);
    let mut squared = (target - here.point).norm_squared();
    let mut step = newton_step(cells, &here, target - here.point, uv, size);
    for _ in 0..MOST_EVALUATIONS {
        let next_uv = cells.clamp(uv + step);
        let (a, b) = (next_uv.x - uv.x, next_uv.y - uv.y);
        if !(step.x.abs() > LAST_STEP * size.x || step.y.abs() > LAST_STEP * size.y) {
            let du = here.du + here.duu * a + here.duv * b;
            let dv = here.dv + here.duv * a + here.dvv * b;
            let position = here.point + ((here.du + du) * a + (here.dv + dv) * b) * 0.5;
            if step.x.is_finite() && step.y.is_finite() {
                uv = next_uv;
                here.point = position;
                here.du = du;
                here.dv = dv;
            }
            break;
        }
        let (next, next_size) = cells.sample(next_uv);
        let next_squared = (target - next.point).norm_squared();
        if next_squared < squared {
            uv = next_uv;
            here = next;
            size = next_size;
            squared = next_squared;
            step = newton_step(cells, &here, target - here.point, uv, size);
        } else {
            step *= BACKTRACK;
        }
    }
    let normal = here.normal().unwrap_or_default();
    Foot { uv, point: here.point + cells.origin.coords, normal, distance: (target - here.point).norm() }
}

#[inline(always)]
fn newton_step(
    cells: &Cells,
    at: &SurfaceDerivatives,
    gap: Vector3<f64>,
    uv: Point2<f64>,
    size: Vector2<f64>,
) -> Vector2<f64> {
    let [e, f, g] = at.first_form();
    let pull = Vector2::new(gap.dot(&at.du), gap.dot(&at.dv));
    let mut a = e - gap.dot(&at.duu);
    let mut b = f - gap.dot(&at.duv);
    let mut c = g - gap.dot(&at.dvv);
    if !(a > 0.0 && a * c - b * b > LEAST_CONVEXITY * e * g) {
        // Beyond a centre of curvature the Hessian is indefinite; the damped metric always points downhill.
        let damping = DAMPING * (e * size.x * size.x + g * size.y * size.y);
        a = e + damping / (size.x * size.x);
        b = f;
        c = g + damping / (size.y * size.y);
    }
    let mut step = Vector2::new(c * pull.x - b * pull.y, a * pull.y - b * pull.x) * (a * c - b * b).recip();

    let leaves = |k: usize, by: f64| (uv[k] <= cells.low[k] && by < 0.0) || (uv[k] >= cells.high[k] && by > 0.0);
    if leaves(0, step.x) || leaves(1, step.y) {
        // On a border, minimize along it; the other parameter's own Newton step is then the right one.
        let along = |k: usize, curvature: f64, metric: f64| {
            let by = pull[k] / if curvature > LEAST_CONVEXITY * metric { curvature } else { metric };
            if leaves(k, by) || !by.is_finite() { 0.0 } else { by }
        };
        let along_u = along(0, e - gap.dot(&at.duu), e);
        let along_v = along(1, g - gap.dot(&at.dvv), g);
        let slides_along_v = along_u == 0.0 || (leaves(0, step.x) && along_v != 0.0);
        step = if slides_along_v { Vector2::new(0.0, along_v) } else { Vector2::new(along_u, 0.0) };
    }
    if step.x.abs() > LONGEST_STEP * size.x || step.y.abs() > LONGEST_STEP * size.y {
        step *= LONGEST_STEP / (step.x.abs() / size.x).max(step.y.abs() / size.y);
    }
    stop_at_border(cells, uv, step, size)
}

/// Shortens a step to end just past the first border that it meets: clamping one parameter alone can lead uphill.
#[inline(always)]
fn stop_at_border(cells: &Cells, uv: Point2<f64>, mut step: Vector2<f64>, size: Vector2<f64>) -> Vector2<f64> {
    for k in 0..2 {
        let room = if step[k] > 0.0 { cells.high[k] - uv[k] } else { uv[k] - cells.low[k] };
        let allowed = room + 2.0 * LAST_STEP * size[k];
        if step[k].abs() > allowed {
            step *= allowed / step[k].abs();
        }
    }
    step
}
