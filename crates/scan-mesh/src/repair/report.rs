use std::fmt;

/// What [`repair`](crate::repair) changed. Displayed, it lists the counts that are not zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct RepairReport {
    /// Vertices merged into others.
    pub welded_vertices: usize,
    /// Vertices dropped because no triangle uses them.
    pub unused_vertices: usize,
    /// Copies made of vertices at which several fans met.
    pub split_vertices: usize,
    /// Edges cut because they had more than two triangles, or because the surface was one-sided.
    pub cut_edges: usize,
    /// Triangles without area or with a non-finite corner, dropped or flipped away.
    pub degenerate_triangles: usize,
    /// Triangles dropped because another has the same corners.
    pub repeated_triangles: usize,
    /// Triangles dropped where cutting could not make an edge manifold.
    pub tangled_triangles: usize,
    /// Triangles turned over.
    pub turned_triangles: usize,
    /// Triangles with next to no area that could not be removed without opening the mesh.
    pub slivers_left: usize,
}

impl RepairReport {
    /// Whether the input needed no change and has no known fault.
    pub fn is_clean(&self) -> bool {
        *self == Self::default()
    }
}

impl fmt::Display for RepairReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [
            ("vertices welded", self.welded_vertices),
            ("unused vertices dropped", self.unused_vertices),
            ("non-manifold vertices split", self.split_vertices),
            ("non-manifold edges cut", self.cut_edges),
            ("zero-area triangles removed", self.degenerate_triangles),
            ("repeated triangles removed", self.repeated_triangles),
            ("tangled triangles removed", self.tangled_triangles),
            ("triangles turned over", self.turned_triangles),
            ("slivers left", self.slivers_left),
        ];
        write_counts(f, &counts)
    }
}

/// Lists the counts that are not zero.
pub(crate) fn write_counts(f: &mut fmt::Formatter<'_>, counts: &[(&str, usize)]) -> fmt::Result {
    let parts: Vec<_> =
        counts.iter().filter(|count| count.1 > 0).map(|(what, count)| format!("{what}: {count}")).collect();
    f.write_str(&if parts.is_empty() { "nothing to repair".into() } else { parts.join(", ") })
}
