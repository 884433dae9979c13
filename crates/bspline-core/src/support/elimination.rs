//! Sparse Gaussian elimination of homogeneous equations, many of which repeat others.

/// An unknown and its coefficient.
pub type Term = (u32, f64);

/// A sum below this share of its equation's largest term is rounding error.
const CANCELLED: f64 = 1e-10;
/// A pivot must have this share of the largest coefficient.
const LEAST_PIVOT: f64 = 0.09;

/// Writes some unknowns in terms of the others, which stay free.
pub struct Elimination {
    /// `None` for a free unknown. Others may name unknowns that have been eliminated since.
    values: Vec<Option<Vec<Term>>>,
    /// Unknowns of a higher rank are eliminated first.
    ranks: Vec<u8>,
    /// In how many values each unknown has appeared.
    uses: Vec<u32>,
}

impl Elimination {
    /// With every unknown free.
    pub fn new(ranks: Vec<u8>) -> Self {
        Self { values: vec![None; ranks.len()], uses: vec![0; ranks.len()], ranks }
    }

    /// Requires the terms to add up to zero. One without an unknown is zero.
    pub fn require(&mut self, terms: impl IntoIterator<Item = (Option<u32>, f64)>) {
        let mut row = self.substituted(terms.into_iter().filter_map(|term| Some((term.0?, term.1))));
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
        self.values[unknown as usize] = Some(row);
    }

    /// An unknown in terms of free ones; `None` if it is free itself.
    pub fn value(&mut self, unknown: u32) -> Option<&[Term]> {
        if self.values[unknown as usize].as_ref()?.iter().any(|term| self.values[term.0 as usize].is_some()) {
            let stale = self.values[unknown as usize].take()?;
            self.values[unknown as usize] = Some(self.substituted(stale));
        }
        self.values[unknown as usize].as_deref()
    }

    fn substituted(&mut self, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut all = Vec::with_capacity(16);
        for (unknown, coefficient) in terms.into_iter().filter(|term| term.1 != 0.0) {
            match self.value(unknown) {
                None => all.push((unknown, coefficient)),
                Some(value) => all.extend(value.iter().map(|term| (term.0, coefficient * term.1))),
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
