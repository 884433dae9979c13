/// How far an iterative solve got.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// The iterations done.
    pub iterations: usize,
    /// The last residual over the first, in the preconditioner's norm.
    pub reduction: f64,
}

/// Solves a positive definite system by preconditioned conjugate gradients, starting from zero.
///
/// `multiply(x, out)` sets `out` to the matrix times `x`, and `precondition(r)` replaces `r` by an approximate
/// solution for it. It stops when the residual has fallen by `reduction`, or after `most_iterations`.
///
/// ```
/// let double = |x: &[f64], out: &mut [f64]| out.iter_mut().zip(x).for_each(|(out, x)| *out = 2.0 * x);
/// let (solution, convergence) = sparse_solve::conjugate_gradients(double, |_| {}, &[2.0, 6.0], 1e-12, 10);
/// assert_eq!((solution, convergence.iterations), (vec![1.0, 3.0], 1));
/// ```
pub fn conjugate_gradients(
    mut multiply: impl FnMut(&[f64], &mut [f64]),
    mut precondition: impl FnMut(&mut [f64]),
    target: &[f64],
    reduction: f64,
    most_iterations: usize,
) -> (Vec<f64>, Convergence) {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut solution = vec![0.0; target.len()];
    let mut residual = target.to_vec();
    let mut direction = target.to_vec();
    precondition(&mut direction);
    let mut scratch = vec![0.0; target.len()];
    let first = dot(&residual, &direction);
    let mut energy = first;
    let mut iterations = 0;
    while iterations < most_iterations && energy > reduction * reduction * first {
        multiply(&direction, &mut scratch);
        let length = energy / dot(&direction, &scratch);
        if !(length.is_finite() && length > 0.0) {
            break;
        }
        for k in 0..target.len() {
            solution[k] += length * direction[k];
            residual[k] -= length * scratch[k];
        }
        scratch.copy_from_slice(&residual);
        precondition(&mut scratch);
        let next = dot(&residual, &scratch);
        direction.iter_mut().zip(&scratch).for_each(|(d, s)| *d = s + *d * next / energy);
        energy = next;
        iterations += 1;
    }
    (solution, Convergence { iterations, reduction: if first > 0.0 { (energy / first).sqrt() } else { 0.0 } })
}
