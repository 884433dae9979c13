//! Takes back the freedom that the tolerance turned out not to need.

use bspline_core::{Observer, report};

use super::refine::{boost_far_points, fit_round};
use crate::builder::Builder;
use crate::measure::Errors;
use crate::work::Work;
use crate::{Error, Options};

/// Rounds in which a pruned network may get back what it does need.
const MOST_REPAIRS: usize = 2;

/// Leaves `work` as it is, unless the pruned network is as good and no larger.
pub(super) fn prune(
    work: &mut Work,
    builder: &mut Box<dyn Builder>,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<(), Error> {
    if work.forest.grids.is_empty() || work.effort > options.most_effort {
        return Ok(());
    }
    let before = Errors::of(work, options.outliers);
    if !before.is_met() {
        return Ok(());
    }
    let mut pruned = work.clone();
    let mut pruner = builder.saved();
    if !pruner.prune(&mut pruned, &before.of_leaves) {
        return Ok(());
    }
    for repairs in 0..=MOST_REPAIRS {
        report(observer, "fit", 1.0)?;
        let errors = match fit_round(&mut pruned, &mut pruner, options) {
            Err(Error::Solve(_)) => break,
            other => other?,
        };
        if std::env::var("FIT").is_ok() { eprintln!("  prune {} -> {} {:.2?} {:.2?}", work.forest.control_points(), pruned.forest.control_points(), before.rank(1.0), errors.rank(1.0)); } //DBG
        if pruned.forest.control_points() > work.forest.control_points() {
            break;
        }
        if errors.rank(1.0) <= before.rank(1.0) && errors.pleated.len() <= before.pleated.len() {
            *work = pruned;
            *builder = pruner;
            break;
        }
        if repairs < MOST_REPAIRS {
            boost_far_points(&mut pruned);
            pruned.focus_on(&[errors.failing(), errors.crooked(), errors.unsound.clone()].concat());
            // Heavier points are tried alone first.
            if repairs > 0 {
                pruner.split(&mut pruned, errors.failing(), options);
            }
        }
    }
    Ok(())
}
