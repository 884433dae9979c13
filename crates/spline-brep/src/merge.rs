//! One B-spline surface from the Bézier leaves of a subdivided patch.

use bspline_core::{Frame, KnotVector, Surface};
use nalgebra::Point3;

use crate::Error;

/// How closely neighbours must agree, and how nearly C1 a seam must be to lose a knot, as shares of the size.
const GAP: f64 = 1e-7;
const KINK: f64 = 1e-8;

/// A Bézier patch and the rectangle that it covers in the merged surface's parameters.
#[derive(Debug, Clone, PartialEq)]
pub struct Leaf {
    /// A surface of one span each way, over any domain.
    pub patch: Surface,
    /// Its first and last u.
    pub u: [f64; 2],
    /// Its first and last v.
    pub v: [f64; 2],
}

/// Merges leaves of one degree that tile a rectangle, such as those of a quadtree, without approximation.
///
/// Every leaf border becomes a knot line across the whole surface. Its multiplicity is `degree - 1` where the
/// leaves meet C1 all along it, and `degree` otherwise. Borders must be exactly equal numbers where leaves meet.
///
/// # Errors
///
/// [`Error::BadLeaves`] if they are not such a tiling, and [`Error::Gap`] if two do not meet.
pub fn merge_leaves(leaves: &[Leaf]) -> Result<Surface, Error> {
    let degrees_of = |leaf: &Leaf| [leaf.patch.u_knots().degree(), leaf.patch.v_knots().degree()];
    let [p, q] = degrees_of(leaves.first().ok_or(Error::BadLeaves)?);
    let fits = |leaf: &Leaf| degrees_of(leaf) == [p, q] && leaf.patch.net_size() == [p + 1, q + 1];
    if !leaves.iter().all(|leaf| fits(leaf) && leaf.u[0] < leaf.u[1] && leaf.v[0] < leaf.v[1]) {
        return Err(Error::BadLeaves);
    }
    let points: Vec<_> = leaves.iter().flat_map(|leaf| leaf.patch.control_points()).copied().collect();
    let size = Frame::of(&points)?.diagonal();
    let rounding = 64.0 * f64::EPSILON * points[0].coords.amax();
    let us = borders(leaves.iter().flat_map(|leaf| leaf.u));
    let vs = borders(leaves.iter().flat_map(|leaf| leaf.v));

    // The net of the C0 surface, with the leaf that gave each point.
    let (rows, columns) = (p * (us.len() - 1) + 1, q * (vs.len() - 1) + 1);
    let mut net = vec![(Point3::origin(), None); rows * columns];
    let mut covered = vec![false; (us.len() - 1) * (vs.len() - 1)];
    for (index, leaf) in leaves.iter().enumerate() {
        let [[i0, i1], [j0, j1]] =
            [(&us, leaf.u), (&vs, leaf.v)].map(|(all, own)| own.map(|t| all.partition_point(|&b| b < t)));
        for cell in (i0..i1).flat_map(|i| (j0..j1).map(move |j| (i, j))) {
            if std::mem::replace(&mut covered[cell.0 * (vs.len() - 1) + cell.1], true) {
                return Err(Error::BadLeaves);
            }
        }
        let [u, v] = [(p, leaf.u), (q, leaf.v)].map(|(degree, range)| KnotVector::clamped(degree, range, &[]));
        let placed = Surface::new(u?, v?, leaf.patch.control_points().to_vec())?;
        let refined = placed.with_knots(&us[i0 + 1..i1].repeat(p), &vs[j0 + 1..j1].repeat(q))?;
        for (i, row) in refined.control_points().chunks(refined.net_size()[1]).enumerate() {
            for (slot, point) in net[(p * i0 + i) * columns + q * j0..].iter_mut().zip(row) {
                match (slot.1, (slot.0 - point).norm()) {
                    (None, _) => *slot = (*point, Some(index)),
                    (Some(other), gap) if gap > GAP * size + rounding => {
                        return Err(Error::Gap { patches: [other, index], gap });
                    }
                    _ => {}
                }
            }
        }
    }
    if covered.contains(&false) {
        return Err(Error::BadLeaves);
    }

    let (at, kink) = (|i: usize, j: usize| net[i * columns + j].0, KINK * size + rounding);
    let (u, kept_rows) = remove_smooth_seams(&us, p, columns, at, kink)?;
    let (v, kept_columns) = remove_smooth_seams(&vs, q, rows, |j, i| at(i, j), kink)?;
    Ok(Surface::new(u, v, kept_rows.iter().flat_map(|&i| kept_columns.iter().map(move |&j| at(i, j))).collect())?)
}

fn borders(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// The knots and the rows that stay. On a C1 seam the row divides its two neighbours in the ratio of the spans,
/// and dropping it with one knot changes nothing.
fn remove_smooth_seams(
    borders: &[f64],
    degree: usize,
    row_length: usize,
    at: impl Fn(usize, usize) -> Point3<f64>,
    allowed: f64,
) -> Result<(KnotVector, Vec<usize>), Error> {
    let last = borders.len() - 1;
    let is_smooth = |seam: usize| {
        let row = seam * degree;
        let share = (borders[seam] - borders[seam - 1]) / (borders[seam + 1] - borders[seam - 1]);
        let kink = |k: usize| ((at(row + 1, k) - at(row - 1, k)) * share - (at(row, k) - at(row - 1, k))).norm();
        (0..row_length).all(|k| kink(k) <= allowed)
    };
    let smooth: Vec<bool> = (0..=last).map(|seam| seam > 0 && seam < last && is_smooth(seam)).collect();
    let interior: Vec<f64> =
        (1..last).flat_map(|seam| vec![borders[seam]; degree - usize::from(smooth[seam])]).collect();
    let kept = (0..=last * degree).filter(|row| row % degree > 0 || !smooth[row / degree]).collect();
    Ok((KnotVector::clamped(degree, [borders[0], borders[last]], &interior)?, kept))
}
