use std::fmt;

use crate::repair::write_counts;

/// What [`Mesh::clean`](crate::Mesh::clean) changed. Displayed, it lists the counts that are not zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct CleanReport {
    /// Pairs of border edges that became one edge.
    pub sewn_edges: usize,
    /// Small holes closed.
    pub closed_holes: usize,
    /// Triangles added to or taken from ragged borders.
    pub border_triangles: usize,
    /// Pieces dropped because they were loose flaps, had no thickness, or lay inside a body.
    pub dropped_scraps: usize,
    /// Cavities as thin as a hair that were widened, by less than the tolerance.
    pub widened_cavities: usize,
    /// Vertices brought back from far off the surface.
    pub spikes: usize,
    /// Changes that undid a fold or a fin.
    pub folds: usize,
    /// Changes that removed triangles far thinner than the tolerance.
    pub slivers: usize,
    /// Triangles moved across slits between parallel faces, to join those.
    pub slit_triangles: usize,
    /// Places where sheets touched or barely crossed, and were moved apart.
    pub parted_contacts: usize,
    /// Triangles that were cut where bodies overlap, to unite those.
    pub united_triangles: usize,
    /// Triangles cut out around crossings that nothing else mended.
    pub excised_triangles: usize,
    /// Handles and tunnels that were cut.
    pub cut_handles: usize,
    /// Pairs of triangles that still cut through each other.
    pub crossings_left: usize,
}

impl CleanReport {
    /// Whether the mesh needed no change and has no known fault.
    pub fn is_clean(&self) -> bool {
        *self == Self::default()
    }
}

impl fmt::Display for CleanReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [
            ("edges sewn across cracks", self.sewn_edges),
            ("small holes closed", self.closed_holes),
            ("triangles changed on ragged borders", self.border_triangles),
            ("scraps dropped", self.dropped_scraps),
            ("hair-thin cavities widened", self.widened_cavities),
            ("spikes removed", self.spikes),
            ("folds undone", self.folds),
            ("slivers removed", self.slivers),
            ("triangles moved to close slits", self.slit_triangles),
            ("touching places parted", self.parted_contacts),
            ("triangles cut to unite overlaps", self.united_triangles),
            ("triangles cut out at crossings", self.excised_triangles),
            ("small handles cut", self.cut_handles),
            ("crossings left", self.crossings_left),
        ];
        write_counts(f, &counts)
    }
}
