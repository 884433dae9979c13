//! One bound for the whole domain (Lemma 3 and Corollary 4).

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use super::bezier::gradient_controls;
use crate::basis::with_order;
use crate::lattice::{Key, digits};
use crate::{BadOption, Error, Spline};

/// The cost grows with the cube, and finer parts hardly tighten the constants.
const MOST_SPLITS: usize = 4;

/// The constants with which |f| bounds the distance to the surface, everywhere in the domain.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct GlobalBound<'a> {
    /// C: no gradient is longer.
    pub gradient: f64,
    /// D_h: the gradients at two points within `reach` of each other have at least this inner product.
    pub alignment: f64,
    /// h, in the scan's units.
    pub reach: f64,
    spline: &'a Spline,
}

impl Spline {
    /// The paper's constants C and D_h for h = `reach`, which is at most one cell.
    ///
    /// Cutting each cell into `splits` parts each way, from 1 to 4, tightens them at a cost that grows with the cube.
    /// On real scans D_h is rarely positive, as the gradient turns round somewhere; see [`Self::distance_bound`].
    ///
    /// # Errors
    /// [`Error::Option`] if the reach or the splits are out of range.
    ///
    /// ```
    #[doc = include_str!("../doc_sphere.txt")]
    /// // `spline` is fitted to the unit sphere, where the gradient has about unit length.
    /// assert!(spline.global_bound(0.01, 1)?.gradient >= 1.0);
    /// # Ok::<(), algebraic_spline::Error>(())
    /// ```
    pub fn global_bound(&self, reach: f64, splits: usize) -> Result<GlobalBound<'_>, Error> {
        if !(reach > 0.0 && reach <= self.cell) {
            return Err(BadOption::Reach.into());
        }
        if !(1..=MOST_SPLITS).contains(&splits) {
            return Err(BadOption::Splits.into());
        }
        let field = &self.field;
        let parts = splits as i64;
        // The gradient's control points on a box, given by its coordinates in parts of a cell.
        let fill = |part: [i64; 3], controls: &mut Vec<Vector3<f64>>| {
            controls.clear();
            let Some(cell) = field.domain.find(Key::new(part.map(|x| x.div_euclid(parts)))) else { return };
            let ends = [0, 1].map(|end| part.map(|x| (x.rem_euclid(parts) + end) as f64 / parts as f64).into());
            let visit = |control| controls.push(control);
            with_order!(field.domain.order, N => gradient_controls::<N>(&field.block(cell), ends, visit));
        };
        let offsets = offsets_within(reach / self.cell * splits as f64);
        let constants = |index: usize| {
            let cell = field.domain.cells[index / splits.pow(3)];
            let within = digits(index % splits.pow(3), splits);
            let part = [0, 1, 2].map(|axis| cell.coordinates()[axis] * parts + within[axis]);
            let mut own = Vec::new();
            let mut other = Vec::new();
            let mut least = f64::INFINITY;
            fill(part, &mut own);
            for offset in &offsets {
                fill([0, 1, 2].map(|axis| part[axis] + offset[axis]), &mut other);
                least = own.iter().flat_map(|a| other.iter().map(|b| a.dot(b))).fold(least, f64::min);
            }
            (own.iter().map(Vector3::norm).fold(0.0, f64::max), least)
        };
        let (gradient, alignment) = (0..self.cell_count() * splits.pow(3))
            .into_par_iter()
            .map(constants)
            .reduce(|| (0.0, f64::INFINITY), |a, b| (a.0.max(b.0), a.1.min(b.1)));
        Ok(GlobalBound { gradient, alignment, reach, spline: self })
    }
}

/// The unit boxes within `reach` of the one at the origin (Eq. 24), with one of each opposite pair.
fn offsets_within(reach: f64) -> Vec<[i64; 3]> {
    let furthest = reach as i64 + 1;
    let side = 2 * furthest as usize + 1;
    let gap = |offset: &[i64; 3]| offset.iter().map(|x| (x.abs() - 1).max(0).pow(2)).sum::<i64>() as f64;
    let offsets = (side.pow(3) / 2..side.pow(3)).map(|index| digits(index, side).map(|x| x - furthest));
    offsets.filter(|offset| gap(offset) <= reach * reach).collect()
}

impl GlobalBound<'_> {
    /// K = C / D_h, or `None` if D_h is not positive, and so there is no bound.
    pub fn factor(&self) -> Option<f64> {
        (self.alignment > 0.0).then(|| self.gradient / self.alignment)
    }

    /// K |f|, a distance within which the surface passes. It is `None` if there is no K, if the bound exceeds the
    /// reach, or if the points that near are not all in the domain.
    pub fn distance(&self, point: &Point3<f64>) -> Option<f64> {
        let spline = self.spline;
        let bound = Some(self.factor()? * spline.value_at(point)?.abs()).filter(|&bound| bound <= self.reach)?;
        let centre = spline.to_cells(point);
        let radius = bound / spline.cell;
        let around = |index| centre + Vector3::from(digits(index, 3).map(|x| (x - 1) as f64)) * radius;
        (0..27).all(|index| spline.field.locate(&around(index)).is_some()).then_some(bound)
    }
}
