//! Within the tolerance a narrow face can still lean, and give its crease the wrong angle.

use quad_layout::Side;

use crate::work::Work;

/// How far a face may lean at a crease, beyond what the facets there leave open.
pub(crate) const MOST_LEAN: f64 = 2.0_f64.to_radians();
/// The side of a patch is looked at in so many steps.
const STEPS: usize = 10;

/// The sides of its quad that are creases, and that a patch lies on.
pub(crate) fn sides_on_creases(work: &Work, leaf: usize) -> impl Iterator<Item = Side> {
    let cell = work.forest.leaves[leaf];
    let creases = work.forest.layout.quads()[cell.quad].creases;
    (0..4).filter(move |&k| creases[k] && cell.side_start(k)[1] == 0.0).map(move |k| Side { quad: cell.quad, k })
}

/// How far a patch is turned about its creases, over what is allowed; 0 if it has none.
pub(crate) fn leaning(work: &Work, leaf: usize) -> f64 {
    let lean = |side: Side, step: usize| {
        let [point, du, dv] = work.nets[leaf].at(side.site(step as f64 / STEPS as f64, 0.0).uv);
        let foot = work.creases.foot(side, point)?;
        let normal = du.cross(&dv).try_normalize(0.0)?;
        let across = normal.cross(&[du, dv][side.k % 2]).normalize();
        Some(foot.normal.dot(&across).atan2(foot.normal.dot(&normal)).abs() - foot.doubt)
    };
    let leans = sides_on_creases(work, leaf).flat_map(|side| (0..=STEPS).filter_map(move |step| lean(side, step)));
    leans.fold(0.0, f64::max) / MOST_LEAN
}
