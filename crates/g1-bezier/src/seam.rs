/// Where a whole side of one patch meets the whole or half of a side of another.
///
/// Sides 0 to 3 run anticlockwise round the unit square, from (0, 0).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Seam {
    /// The two patches. At a T-junction the smaller is first.
    pub patches: [usize; 2],
    /// The side of each.
    pub sides: [usize; 2],
    /// How far along the second side the first one starts and ends. It falls, as they run opposite ways.
    pub range: [f64; 2],
    /// Whether the patches share only the curve, and not their tangent planes.
    pub is_crease: bool,
}
