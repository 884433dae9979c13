/// What kind of shape a scan samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// A surface all round. In a cloud, small gaps do not count.
    Closed,
    /// A surface with a border: a sheet, a tube, or an object with a side missing.
    Open,
    /// The inside of a body, not just its surface.
    Volume,
    /// Lines, clumps or scraps that make no surface, as of a tree.
    Scatter,
}
