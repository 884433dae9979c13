use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::{Conj, MatMut, Par, Side};
use nalgebra_sparse::pattern::SparsityPattern;

use crate::{Error, SymmetricMatrix};

/// The Cholesky factor of a sparse positive definite matrix.
///
/// ```
/// use sparse_solve::{Cholesky, SymmetricMatrix};
///
/// let mut values = [8.0, 27.0];
/// Cholesky::new(&SymmetricMatrix::from_triplets(2, &[(0, 0, 4.0), (1, 1, 9.0)])?)?.solve(&mut values)?;
/// assert!((values[0] - 2.0).hypot(values[1] - 3.0) < 1e-12);
/// # Ok::<(), sparse_solve::Error>(())
/// ```
#[derive(Debug)]
pub struct Cholesky {
    symbolic: SymbolicCholesky<usize>,
    pattern: SparsityPattern,
    factor: Vec<f64>,
    is_valid: bool,
}

impl Cholesky {
    /// Factors with the unknowns in approximate minimum degree order.
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if the matrix is not positive definite, and [`Error::TooLarge`] if memory runs out.
    pub fn new(matrix: &SymmetricMatrix) -> Result<Self, Error> {
        Self::ordered(matrix, SymmetricOrdering::Amd)
    }

    /// Factors with the unknowns eliminated as listed in `order`, such as a nested dissection known to the caller.
    ///
    /// # Errors
    ///
    /// As [`Self::new`], and [`Error::Shape`] unless `order` names each unknown once.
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
        let pattern = matrix.lower().pattern().clone();
        let mut cholesky = Self { symbolic, pattern, factor, is_valid: false };
        cholesky.refactor(matrix)?;
        Ok(cholesky)
    }

    /// Factors a matrix of the same pattern, reusing the ordering and the memory.
    /// After a failure, [`Self::solve`] fails too until another call succeeds.
    ///
    /// # Errors
    ///
    /// As [`Self::new`], and [`Error::Shape`] for another pattern.
    pub fn refactor(&mut self, matrix: &SymmetricMatrix) -> Result<(), Error> {
        self.is_valid = false;
        if *matrix.lower().pattern() != self.pattern {
            return Err(Error::Shape);
        }
        let needed = self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(needed).map_err(|_| Error::TooLarge)?;
        let upper = matrix.upper();
        let stack = MemStack::new(&mut scratch);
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
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] if `values` is no whole number of right-hand sides, and [`Error::Singular`] if a solution is
    /// not finite.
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
