use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::{Conj, MatMut, Par, Side};

use crate::{Error, SymmetricMatrix};

/// The Cholesky factor of a sparse positive definite matrix.
#[derive(Debug)]
pub struct Cholesky {
    symbolic: SymbolicCholesky<usize>,
    pattern: [Vec<usize>; 2],
    factor: Vec<f64>,
    is_valid: bool,
}

impl Cholesky {
    /// Factors with the unknowns in approximate minimum degree order.
    pub fn new(matrix: &SymmetricMatrix) -> Result<Self, Error> {
        Self::ordered(matrix, SymmetricOrdering::Amd)
    }

    /// Factors with the unknowns eliminated as listed in `order`, such as a nested dissection known to the caller.
    pub fn with_order(matrix: &SymmetricMatrix, order: &[usize]) -> Result<Self, Error> {
        let mut inverse = vec![usize::MAX; matrix.size()];
        for (position, &unknown) in order.iter().enumerate() {
            *inverse.get_mut(unknown).ok_or(Error::Shape)? = position;
        }
        if order.len() != matrix.size() || inverse.contains(&usize::MAX) {
            return Err(Error::Shape);
        }
        Self::ordered(matrix, SymmetricOrdering::Custom(PermRef::new_checked(order, &inverse, order.len())))
    }

    fn ordered(matrix: &SymmetricMatrix, ordering: SymmetricOrdering<'_, usize>) -> Result<Self, Error> {
        let symbolic =
            factorize_symbolic_cholesky(matrix.upper().symbolic(), Side::Upper, ordering, Default::default())
                .map_err(|_| Error::TooLarge)?;
        let mut factor = Vec::new();
        factor.try_reserve_exact(symbolic.len_val()).map_err(|_| Error::TooLarge)?;
        factor.resize(symbolic.len_val(), 0.0);
        let pattern = [matrix.starts.clone(), matrix.columns.clone()];
        let mut cholesky = Self { symbolic, pattern, factor, is_valid: false };
        cholesky.refactor(matrix)?;
        Ok(cholesky)
    }

    /// Factors a matrix of the same pattern, reusing the ordering and the memory.
    /// After a failure, [`Self::solve`] fails too until another call succeeds.
    pub fn refactor(&mut self, matrix: &SymmetricMatrix) -> Result<(), Error> {
        self.is_valid = false;
        if matrix.starts != self.pattern[0] || matrix.columns != self.pattern[1] {
            return Err(Error::Shape);
        }
        let needed = self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(needed).map_err(|_| Error::TooLarge)?;
        let (upper, stack) = (matrix.upper(), MemStack::new(&mut scratch));
        self.symbolic
            .factorize_numeric_llt(
                &mut self.factor,
                upper,
                Side::Upper,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .map_err(|_| Error::Singular)?;
        self.is_valid = true;
        Ok(())
    }

    /// Replaces right-hand sides, stored one after another, by their solutions.
    pub fn solve(&self, values: &mut [f64]) -> Result<(), Error> {
        let size = self.symbolic.nrows();
        let sides = values.len().checked_div(size).unwrap_or(0);
        if sides * size != values.len() {
            return Err(Error::Shape);
        }
        if !self.is_valid {
            return Err(Error::Singular);
        }
        let needed = self.symbolic.solve_in_place_scratch::<f64>(sides, Par::Seq);
        let mut scratch = MemBuffer::try_new(needed).map_err(|_| Error::TooLarge)?;
        let columns = MatMut::from_column_major_slice_mut(values, size, sides);
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            columns,
            Par::Seq,
            MemStack::new(&mut scratch),
        );
        if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Error::Singular) }
    }
}
