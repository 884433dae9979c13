#![doc = include_str!("../README.md")]

mod cholesky;
mod conjugate_gradients;
#[doc(hidden)]
pub mod frontal;
mod matrix;
mod qr;

pub use cholesky::Cholesky;
pub use conjugate_gradients::{Convergence, conjugate_gradients};
pub use matrix::SymmetricMatrix;
pub use nalgebra_sparse;
pub use qr::least_squares;

/// Why a system could not be built or solved.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The entry at this row and column lies outside the matrix, or is out of order.
    #[error("entry ({0}, {1}) lies outside the matrix or is out of order")]
    Entry(usize, usize),
    /// A slice or pattern does not fit the matrix.
    #[error("the sizes or patterns of the system do not agree")]
    Shape,
    /// The matrix is not positive definite, or has dependent columns.
    #[error("the system is singular")]
    Singular,
    /// The factor does not fit in memory.
    #[error("the factorization needs more memory than there is")]
    TooLarge,
}
