//! Takes back the freedom that the tolerance turned out not to need.

use bspline_core::{Observer, report};

use super::refine::{boost_far_points, fit_round};
use crate::builder::Builder;
use crate::measure::Errors;
use crate::work::Work;
use crate::{Error, Options};

/// Rounds in which heavier points may draw a pruned network back within the tolerance.
const MOST_REPAIRS: usize = 2;
/// They cannot mend a larger error.
const HOPELESS: f64 = 1.4;
/// An outlier or a lean that was too large may grow by this factor.
const SLIGHTLY: f64 = 1.05;

/// Leaves `work` as it is, unless the pruned network is as good.
pub(super) fn prune(
    work: &mut Work,
    builder: &mut Box<dyn Builder>,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<(), Error> {
    if !work.forest.has_splines() || work.effort > options.most_effort {
        return Ok(());
    }
    let before = Errors::of(work, options.outliers);
    if !before.is_met() {
        return Ok(());
    }
    let mut pruned = work.clone();
    let mut pruner = builder.saved();
    pruner.prune(&mut pruned, &before.of_leaves);
    for _ in 0..=MOST_REPAIRS {
        report(observer, "fit", 1.0)?;
        let errors = match fit_round(&mut pruned, &mut pruner, options) {
            Err(Error::Solve(_)) => break,
            other => other?,
        };
        if !errors.unsound.is_empty() || errors.reached.max(errors.strayed) > HOPELESS {
            break;
        }
        if errors.is_met()
            && errors.is_as_good_as(&before, SLIGHTLY)
            && errors.pleated.len() <= 2 * before.pleated.len()
        {
            *work = pruned;
            *builder = pruner;
            break;
        }
        boost_far_points(&mut pruned);
        pruned.focus_on(&[errors.failing(), errors.crooked()].concat());
    }
    Ok(())
}
