//! Sparse Gaussian elimination of homogeneous equations, many of which repeat others.

/// An unknown and its coefficient.
pub(super) type Term = (u32, f64);

/// A sum below this share of its equation's largest term is rounding error.
const CANCELLED: f64 = 1e-10;
/// A pivot must have this share of the largest coefficient.
const LEAST_PIVOT: f64 = 0.09;

/// Writes some unknowns in terms of the others, which stay free.
pub(super) struct Elimination {
    /// Empty for a free unknown. Others may name unknowns that have been eliminated since.
    values: Vec<Vec<Term>>,
    /// Unknowns of a higher rank are eliminated first.
    ranks: Vec<u8>,
    /// In how many values each unknown has appeared.
    uses: Vec<u32>,
}

impl Elimination {
    pub fn new(ranks: Vec<u8>) -> Self {
        Self { values: vec![Vec::new(); ranks.len()], uses: vec![0; ranks.len()], ranks }
    }

    /// Requires the terms to add up to zero. Their coefficients must, so that a constant solves the equation.
    pub fn require(&mut self, terms: impl IntoIterator<Item = Term>) {
        let mut row = self.substituted(terms);
        let largest = row.iter().fold(0.0, |largest, term| term.1.abs().max(largest));
        let preference = |&(unknown, _): &Term| (self.ranks[unknown as usize], !self.uses[unknown as usize]);
        let candidates = (0..row.len()).filter(|&k| row[k].1.abs() >= LEAST_PIVOT * largest);
        let better = |&a: &usize, &b: &usize| {
            preference(&row[a]).cmp(&preference(&row[b])).then(row[a].1.abs().total_cmp(&row[b].1.abs()))
        };
        let Some(pivot) = candidates.max_by(better) else { return };
        let (unknown, coefficient) = row.remove(pivot);
        for term in &mut row {
            term.1 /= -coefficient;
            self.uses[term.0 as usize] += 1 + self.uses[unknown as usize];
        }
        self.values[unknown as usize] = row;
    }

    pub fn is_free(&self, unknown: u32) -> bool {
        self.values[unknown as usize].is_empty()
    }

    /// An unknown in terms of free ones; empty if it is free itself.
    pub fn value(&mut self, unknown: u32) -> &[Term] {
        if !self.values[unknown as usize].iter().all(|term| self.is_free(term.0)) {
            let stale = std::mem::take(&mut self.values[unknown as usize]);
            self.values[unknown as usize] = self.substituted(stale);
        }
        &self.values[unknown as usize]
    }

    fn substituted(&mut self, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut all = Vec::new();
        for (unknown, coefficient) in terms.into_iter().filter(|term| term.1 != 0.0) {
            match self.value(unknown) {
                [] => all.push((unknown, coefficient)),
                value => all.extend(value.iter().map(|term| (term.0, coefficient * term.1))),
            }
        }
        all.sort_by_key(|term| term.0);
        let noise = CANCELLED * all.iter().fold(0.0, |largest, term| term.1.abs().max(largest));
        all.dedup_by(|next, sum| {
            sum.1 += if next.0 == sum.0 { next.1 } else { 0.0 };
            next.0 == sum.0
        });
        all.retain(|term| term.1.abs() > noise);
        all
    }
}
