use std::sync::LazyLock;

use pulp::Arch;

static ARCH: LazyLock<Arch> =
    LazyLock::new(|| if std::env::var_os("RESURF_NO_SIMD").is_some() { Arch::Scalar } else { Arch::new() });

/// Runs a kernel compiled for the widest vector instructions that this processor has.
///
/// Only code that is inlined into `kernel` gains, so mark it and what it calls `#[inline(always)]`. Results do not
/// change, as no operation is fused or reordered. Setting the variable `RESURF_NO_SIMD` keeps to the compile target's
/// instructions, to measure the gain.
#[inline(always)]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    // The `FnOnce` bound matters: any other closure is called through a shim that the compiler does not inline.
    ARCH.dispatch(kernel)
}
