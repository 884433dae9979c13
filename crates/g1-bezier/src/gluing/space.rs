//! The space of all moves of the patches in focus that keep the network G1, and least squares within it.

use std::array::from_fn;

use bspline_core::Vector3;
use rayon::prelude::*;
use sparse_solve::frontal::{Frontal, joined};

use super::constraints::eliminate;
use super::dissection::halved;
use crate::Error;
use crate::energy::Matrix;
use crate::net::{Net, Square};
use crate::splines::Basis;
use crate::work::Work;

/// So many pieces of a spline count as one patch.
const PIECES_PER_EFFORT: usize = 6;

/// One patch's control points in terms of the free ones.
struct Share {
    /// The free points that it depends on, rising.
    free: Vec<usize>,
    /// A control point, an index into `free`, and the weight of the second in the first.
    terms: Vec<(usize, usize, f64)>,
    /// If those control points are a spline's, the weights that give the patch's own along u and along v.
    extraction: Option<[Square; 2]>,
}

pub(super) struct Space {
    /// The leaves in focus, which may move. Patch `k` of the space is leaf `leaves[k]`.
    pub leaves: Vec<usize>,
    shares: Vec<Share>,
    /// The number of free points.
    count: usize,
    factor: Option<Frontal>,
}

impl Space {
    pub fn new(work: &Work, leaves: Vec<usize>, factors: &[[f64; 4]]) -> Self {
        let mut elimination = eliminate(&work.forest, &leaves, factors);
        let mut numbers = Vec::new();
        let mut count = 0;
        for unknown in 0..36 * leaves.len() as u32 {
            numbers.push(count);
            count += usize::from(elimination.value(unknown).is_none());
        }
        let terms_of = |patch: usize| {
            let mut terms = Vec::new();
            for k in 0..36 {
                match elimination.value((36 * patch + k) as u32) {
                    None => terms.push((k, numbers[36 * patch + k], 1.0)),
                    Some(value) => terms.extend(value.iter().map(|term| (k, numbers[term.0 as usize], term.1))),
                }
            }
            terms
        };
        let terms: Vec<_> = (0..leaves.len()).map(terms_of).collect();
        let shares = terms.into_par_iter().map(|terms| Share::new(terms, None)).collect();
        Self { leaves, shares, count, factor: None }
    }

    /// The moves of all free points that these leaves depend on. They reach further leaves.
    pub fn of_splines(basis: &Basis, wanted: &[usize]) -> Self {
        let mut numbers = vec![None; basis.count];
        wanted.iter().flat_map(|&leaf| basis.terms(leaf)).for_each(|term| numbers[term.1] = Some(0));
        let count = numbers.iter_mut().flatten().zip(0..).map(|(number, next)| *number = next).count();
        let share = |leaf: usize| {
            let terms: Vec<_> =
                basis.terms(leaf).filter_map(|(k, free, weight)| Some((k, numbers[free]?, weight))).collect();
            (!terms.is_empty()).then(|| (leaf, Share::new(terms, Some(basis.extraction(leaf)))))
        };
        let (leaves, shares): (Vec<_>, Vec<_>) = (0..basis.leaves()).into_par_iter().filter_map(share).unzip();
        Self { leaves, shares, count, factor: None }
    }

    /// What it costs to solve, in patches.
    pub fn effort(&self) -> usize {
        self.leaves.len().div_ceil(if self.is_of_splines() { PIECES_PER_EFFORT } else { 1 })
    }

    fn is_of_splines(&self) -> bool {
        self.shares.iter().any(|share| share.extraction.is_some())
    }

    /// Factors the sum of a quadratic form for each leaf.
    pub fn factor(&mut self, work: &Work, form: impl Fn(usize) -> Matrix + Sync) -> Result<(), Error> {
        let cells: Vec<_> = self.leaves.iter().map(|&leaf| work.forest.leaves[leaf]).collect();
        let unknowns: Vec<_> = self.shares.iter().map(|share| &share.free[..]).collect();
        let patches = Vec::from_iter(0..cells.len());
        let quads = patches.par_chunk_by(|&a, &b| cells[a].quad == cells[b].quad);
        let tree = joined(quads.map(|quad| halved(&cells, quad.to_vec())).collect(), &unknowns);
        let matrix = |patch: usize| self.shares[patch].reduced(&mut form(self.leaves[patch]));
        Ok(self.factor.insert(Frontal::planned(&tree, &unknowns, self.count)).factor(matrix)?)
    }

    /// The move of the free points that balances a force on each control point of each leaf.
    pub fn solve(&self, force: impl Fn(usize) -> Net + Sync) -> Result<Vec<Vector3<f64>>, Error> {
        let factor = self.factor.as_ref().ok_or(sparse_solve::Error::Singular)?;
        Ok(factor.solve(|patch| self.shares[patch].gathered(force(self.leaves[patch])))?)
    }

    /// A patch after the free points have moved by `step`.
    pub fn moved(&self, patch: usize, net: &Net, step: &[Vector3<f64>]) -> Net {
        let share = &self.shares[patch];
        let mut change = Net::ZERO;
        share.terms.iter().for_each(|&(k, free, weight)| change.0[k] += step[share.free[free]] * weight);
        if let Some([along_u, along_v]) = &share.extraction {
            change = change.mixed(along_u, along_v);
        }
        Net(from_fn(|k| net.0[k] + change.0[k]))
    }

    /// The free points that a patch depends on.
    pub fn free_points(&self, patch: usize) -> &[usize] {
        &self.shares[patch].free
    }
}

impl Share {
    fn new(mut terms: Vec<(usize, usize, f64)>, extraction: Option<[Square; 2]>) -> Self {
        let mut free: Vec<_> = terms.iter().map(|term| term.1).collect();
        free.sort_unstable();
        free.dedup();
        terms.iter_mut().for_each(|term| term.1 = free.partition_point(|&other| other < term.1));
        Self { free, terms, extraction }
    }

    /// Forces on the patch's control points, as forces on its free points.
    fn gathered(&self, mut force: Net) -> Vec<Vector3<f64>> {
        if let Some(extraction) = &self.extraction {
            let [along_u, along_v] = extraction.map(|weights| from_fn(|i| from_fn(|j| weights[j][i])));
            force = force.mixed(&along_u, &along_v);
        }
        let mut sums = vec![Vector3::zeros(); self.free.len()];
        self.terms.iter().for_each(|&(k, free, weight)| sums[free] += force.0[k] * weight);
        sums
    }

    /// The lower triangle of a form over the control points, as one over the free points.
    fn reduced(&self, form: &mut Matrix) -> Vec<f64> {
        if let Some(extraction) = &self.extraction {
            gather_rows(form, extraction);
            for (row, column) in (0..36).flat_map(|row| (0..row).map(move |column| (row, column))) {
                (form[row][column], form[column][row]) = (form[column][row], form[row][column]);
            }
            gather_rows(form, extraction);
        }
        let size = self.free.len();
        let mut half = vec![[0.0; 36]; size];
        for &(k, free, weight) in &self.terms {
            half[free].iter_mut().zip(&form[k]).for_each(|(sum, entry)| *sum += weight * entry);
        }
        let turned: Vec<f64> = (0..36).flat_map(|k| half.iter().map(move |row| row[k])).collect();
        let mut lower = vec![0.0; size * (size + 1) / 2];
        for &(k, free, weight) in &self.terms {
            let row = &mut lower[free * (free + 1) / 2..][..=free];
            row.iter_mut().zip(&turned[k * size..]).for_each(|(sum, entry)| *sum += weight * entry);
        }
        lower
    }
}

/// As [`Share::gathered`], for each column.
fn gather_rows(form: &mut Matrix, [along_u, along_v]: &[Square; 2]) {
    let mut half = [[0.0; 36]; 36];
    let add = |sum: &mut [f64; 36], weight: f64, row: &[f64; 36]| {
        if weight != 0.0 {
            sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
        }
    };
    for (k, sum) in half.iter_mut().enumerate() {
        (0..6).for_each(|i| add(sum, along_u[i][k / 6], &form[6 * i + k % 6]));
    }
    for (k, sum) in form.iter_mut().enumerate() {
        sum.fill(0.0);
        (0..6).for_each(|j| add(sum, along_v[j][k % 6], &half[k - k % 6 + j]));
    }
}
