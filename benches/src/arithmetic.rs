//! The two hot kernels against what one core can compute.

use std::hint::black_box;

use resurf::bspline_core::{Parameterization, Projector, vectorized};
use resurf::lsq_fit;

use crate::kernels::Projection;
use crate::programs::Bench;
use crate::{Fallible, data, fastest, on_one_thread};

/// A multiplication and an addition for each of the 7 x 7 moments of the matrix and the 3 x 4 x 4 of the right side.
const ASSEMBLY_OPERATIONS: f64 = 194.0;
/// About 70 for each coordinate with its five derivatives, and 140 for the step, the foot and its normal.
const NEWTON_STEP_OPERATIONS: f64 = 350.0;

pub fn table(_: &Bench) -> Fallible {
    // Twelve registers of sums, at 256 and at 512 bits.
    let limit = fused_operations_a_second::<48>().max(fused_operations_a_second::<96>());
    println!("| Kernel | Operations a point | Time a point | GFLOP/s | Share of the limit |\n|---|--:|--:|--:|--:|");
    println!("| Fused multiply-add alone | | | {:.1} | 100% |", limit / 1e9);
    for (kernel, operations, seconds) in
        [("Assembly", ASSEMBLY_OPERATIONS, assembly()?), ("Projection", NEWTON_STEP_OPERATIONS, newton_step()?)]
    {
        let (rate, nanoseconds) = (operations / seconds, seconds * 1e9);
        println!(
            "| {kernel} | {operations} | {nanoseconds:.0} ns | {:.1} | {:.0}% |",
            rate / 1e9,
            100.0 * rate / limit
        );
    }
    Ok(())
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
    (2 * SUMS * ROUNDS) as f64 / fastest(5, || black_box([1.0; SUMS]), chains)
}

/// The seconds a point of a whole linear fit, on a net so small that its solve takes no time.
fn assembly() -> Fallible<f64> {
    let (points, uv) = data::sheet(1_000_000);
    let (parameterization, mut options) = (Parameterization::new(uv, None), lsq_fit::Options::default());
    (options.net, options.corrections) = (Some([10, 10]), Some(0));
    let fit = |_: &mut ()| lsq_fit::fit(&points, &parameterization, &options, None);
    fit(&mut ())?;
    Ok(on_one_thread(|| fastest(5, || (), fit))? / points.len() as f64)
}

/// The seconds a point of one Newton step: the points start at their feet, in the order of the knot cells.
fn newton_step() -> Fallible<f64> {
    let Projection { surface, points, hints } = Projection::new(100_000)?;
    let projector = Projector::new(&surface);
    let mut feet = projector.project_each_from(&points, |k| hints[k], |k, foot| (points[k], foot.uv));
    feet.sort_by_key(|(_, uv)| (surface.u_knots().first_active(uv.x), surface.v_knots().first_active(uv.y)));
    let (points, starts): (Vec<_>, Vec<_>) = feet.into_iter().unzip();
    let project = |_: &mut ()| projector.project_each_from(&points, |k| starts[k], |_, foot| foot.distance);
    Ok(on_one_thread(|| fastest(9, || (), project))? / points.len() as f64)
}
