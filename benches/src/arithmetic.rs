//! The two hot kernels against what one core can compute.

use std::borrow::Cow;
use std::hint::black_box;

use resurf::bspline_core::{Parameterization, Projector, vectorized};
use resurf::lsq_fit::{
    self,
    support::{Purpose, fit_for},
};

use crate::kernels::Projection;
use crate::programs::Bench;
use crate::table::{Table, rounded};
use crate::timing::Timing;
use crate::{Fallible, data, on_one_thread};

const POINTS: usize = 1_000_000;
/// A multiplication and an addition for each of the 7 x 7 moments of the matrix and the 3 x 4 x 4 of the right side.
const ASSEMBLY_OPERATIONS: f64 = 194.0;
/// About 70 for each coordinate with its five derivatives, and 140 for the step, the foot and its normal.
const NEWTON_STEP_OPERATIONS: f64 = 350.0;

pub fn table(_: &Bench) -> Fallible<Table> {
    // Twelve registers of sums, at 256 and at 512 bits.
    let limit = fused_operations_a_second::<48>().max(fused_operations_a_second::<96>());
    let mut table = Table::new(
        "Kernel, one thread | >Operations a point | >Time for a million points | >GFLOP/s | >Share of the limit",
    );
    table.row(&[&"Fused multiply-adds that stay in registers", &"", &"", &rounded(limit / 1e9), &"100%"]);
    for (kernel, operations, timing) in [
        ("Assembly: a whole linear fit on a 10 × 10 net, in random order", ASSEMBLY_OPERATIONS, assembly()?),
        ("Projection: one Newton step, in cell order", NEWTON_STEP_OPERATIONS, newton_step()?),
    ] {
        let rate = operations * POINTS as f64 / timing.median();
        table.row(&[&kernel, &operations, &timing, &rounded(rate / 1e9), &format!("{:.0}%", 100.0 * rate / limit)]);
    }
    Ok(table)
}

/// Enough independent sums to hide the latency, all in registers.
fn fused_operations_a_second<const SUMS: usize>() -> f64 {
    const ROUNDS: usize = 2_000_000;
    let (factor, term) = black_box((0.999_999, 1e-6));
    let chains = |start: &mut [f64; SUMS]| {
        vectorized(
            #[inline(always)]
            || {
                let mut sums = *start;
                for _ in 0..ROUNDS {
                    for k in 0..SUMS {
                        sums[k] = sums[k].mul_add(factor, term);
                    }
                }
                sums
            },
        )
    };
    (2 * SUMS * ROUNDS) as f64 / Timing::of(|| black_box([1.0; SUMS]), chains).median()
}

/// A whole linear fit, on a net so small that its solve takes no time.
fn assembly() -> Fallible<Timing> {
    let (points, uv) = data::sheet(POINTS);
    let mut options = lsq_fit::Options::default();
    options.net = Some([10, 10]);
    options.corrections = Some(0);
    let fresh = || Some(Parameterization::new(uv.clone(), None));
    // As `resurf fit` calls it, with no copy of the parameters.
    let fit = |given: &mut Option<_>| {
        given.take().map(|it| fit_for(Purpose::Result, &points, Cow::Owned(it), &options, None))
    };
    fit(&mut fresh()).transpose()?;
    on_one_thread(|| Timing::of(fresh, fit))
}

/// One Newton step: the points start at their feet, in the order of the knot cells.
fn newton_step() -> Fallible<Timing> {
    let Projection { surface, points, hints } = Projection::new(POINTS)?;
    let projector = Projector::new(&surface);
    let mut feet = projector.project_each_from(&points, |k| hints[k], |k, foot| (points[k], foot.uv));
    feet.sort_by_key(|(_, uv)| (surface.u_knots().first_active(uv.x), surface.v_knots().first_active(uv.y)));
    let (points, starts): (Vec<_>, Vec<_>) = feet.into_iter().unzip();
    let project = |_: &mut ()| projector.project_each_from(&points, |k| starts[k], |_, foot| foot.distance);
    on_one_thread(|| Timing::of(|| (), project))
}
