/// The highest degree accepted, which is also the limit of common CAD kernels.
pub const MAX_DEGREE: usize = 25;
