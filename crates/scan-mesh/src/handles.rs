//! Typed indices into a mesh.

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub struct $name(pub u32);

        impl $name {
            /// The number, for indexing a slice.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

handle! {
    /// A vertex, numbered as in [`Mesh::points`](crate::Mesh::points).
    VertexId
}
handle! {
    /// A triangle, numbered as in [`Mesh::triangles`](crate::Mesh::triangles).
    FaceId
}
handle! {
    /// One side of a triangle. Half-edge `3 f + k` runs from corner `k` of triangle `f` to its next corner.
    HalfEdgeId
}

impl FaceId {
    /// The three sides, starting at corners 0, 1 and 2.
    #[inline]
    pub fn half_edges(self) -> [HalfEdgeId; 3] {
        [0, 1, 2].map(|k| HalfEdgeId(self.0.saturating_mul(3).saturating_add(k)))
    }
}

impl HalfEdgeId {
    /// The triangle on its left.
    #[inline]
    pub fn face(self) -> FaceId {
        FaceId(self.0 / 3)
    }

    /// The side that follows it in its triangle.
    #[inline]
    #[must_use]
    pub fn next(self) -> Self {
        Self(if self.0 % 3 == 2 { self.0 - 2 } else { self.0.saturating_add(1) })
    }

    /// The side that precedes it in its triangle.
    #[inline]
    #[must_use]
    pub fn previous(self) -> Self {
        Self(if self.0.is_multiple_of(3) { self.0.saturating_add(2) } else { self.0 - 1 })
    }
}
