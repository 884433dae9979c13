//! The force that evens a patch's curvature.
//!
//! Third derivatives would serve for a nearly flat patch, but those of a sphere do not vanish, and drawing them to zero
//! would spoil it. The covariant derivative of the curvature does vanish there, whatever the parameters.

use std::array::from_fn;
use std::sync::LazyLock;

use bspline_core::Vector3;

use crate::bernstein::quintic;
use crate::net::Net;

/// Gauss's rule of four points on the unit interval: places and weights.
const RULE: [(f64, f64); 4] = [
    (0.069_431_844, 0.173_927_423),
    (0.330_009_478, 0.326_072_577),
    (0.669_990_522, 0.326_072_577),
    (0.930_568_156, 0.173_927_423),
];

/// The weight of third derivatives within the tangent plane, which keeps the parameters even.
const SIDEWAYS: f64 = 0.6;

/// At each place, the quintic polynomials' derivatives of orders 0 to 3.
static BASES: LazyLock<[[[f64; 6]; 4]; 4]> = LazyLock::new(|| {
    let derived = |lower: &[f64; 6]| -> [f64; 6] {
        let at = |k: Option<usize>| k.and_then(|k| lower.get(k)).copied().unwrap_or(0.0);
        from_fn(|k| {
            (6 - k) as f64 * at(k.checked_sub(1)) + (2.0 * k as f64 - 5.0) * lower[k] - (k + 1) as f64 * at(Some(k + 1))
        })
    };
    RULE.map(|(t, _)| {
        let mut orders = [quintic(t)[0]; 4];
        (1..4).for_each(|order| orders[order] = derived(&orders[order - 1]));
        orders
    })
});

/// Adds half the reversed gradient, to leading order, of the squared change of curvature. `weights[k]` is for the
/// change that is of order `k` in u.
pub(super) fn even_out(net: &Net, weights: [f64; 4], force: &mut Net) {
    for (along_u, (_, share_u)) in BASES.iter().zip(RULE) {
        let sections = along_u.each_ref().map(|basis| net.section(basis));
        let mut pulls = [[Vector3::zeros(); 6]; 4];
        for (along_v, (_, share_v)) in BASES.iter().zip(RULE) {
            let derivative = |in_u: usize, in_v: usize| (0..6).map(|k| sections[in_u][k] * along_v[in_v][k]).sum();
            let Some((normal, changes)) = curvature_changes(derivative) else { continue };
            for (in_u, pull) in pulls.iter_mut().enumerate() {
                let third: Vector3<f64> = derivative(in_u, 3 - in_u);
                let sideways = third - normal * third.dot(&normal);
                let amount = (normal * changes[in_u] + sideways * SIDEWAYS) * (weights[in_u] * share_u * share_v);
                pull.iter_mut().zip(along_v[3 - in_u]).for_each(|(sum, share)| *sum += amount * share);
            }
        }
        for (k, force) in force.0.iter_mut().enumerate() {
            (0..4).for_each(|in_u| *force -= pulls[in_u][k % 6] * along_u[in_u][k / 6]);
        }
    }
}

/// The unit normal, and the four components of the second fundamental form's derivative, by their order in u.
fn curvature_changes(derivative: impl Fn(usize, usize) -> Vector3<f64>) -> Option<(Vector3<f64>, [f64; 4])> {
    let [du, dv] = [derivative(1, 0), derivative(0, 1)];
    let area = Some(du.cross(&dv).norm()).filter(|&area| area > 0.0)?;
    let normal = du.cross(&dv) / area;
    let seconds = [0, 1, 2].map(|in_u| derivative(in_u, 2 - in_u));
    let [dual_u, dual_v] = [dv.cross(&normal) / area, normal.cross(&du) / area];
    let [of_vv, of_uv, of_uu] = seconds.map(|second| second.dot(&normal));
    // Weingarten's equations give the normal's derivatives.
    let turn_u = -(dual_u * of_uu + dual_v * of_uv);
    let turn_v = -(dual_u * of_uv + dual_v * of_vv);
    let change = |in_u: usize| {
        let by_u = in_u.checked_sub(1).map_or(0.0, |lower| in_u as f64 * seconds[lower].dot(&turn_u));
        let by_v = seconds.get(in_u).map_or(0.0, |second| (3 - in_u) as f64 * second.dot(&turn_v));
        derivative(in_u, 3 - in_u).dot(&normal) + by_u + by_v
    };
    Some((normal, from_fn(change)))
}
