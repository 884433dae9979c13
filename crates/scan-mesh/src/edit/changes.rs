//! Local changes that keep a mesh manifold.

use super::Editor;
use crate::links::NONE;
use crate::{FaceId, HalfEdgeId, VertexId};

impl<V> Editor<V> {
    /// Adds a vertex that no triangle uses yet, for [`Self::replace`].
    pub fn add_vertex(&mut self, value: V) -> VertexId {
        self.values.push(value);
        self.first_out.push(NONE);
        VertexId(self.values.len() as u32 - 1)
    }

    /// Replaces an inner edge by the other diagonal of its two triangles, unless that is an edge already.
    /// The diagonal becomes the last side of both. Returns whether it did.
    pub fn flip(&mut self, side: HalfEdgeId) -> bool {
        let Some(twin) = self.twin(side).filter(|_| self.can_flip(side)) else { return false };
        let [a, b, c, d] = [self.tail(side), self.head(side), self.apex(side), self.apex(twin)];
        let [bc, ca, ad, db] =
            [side.next(), side.previous(), twin.next(), twin.previous()].map(|old| self.twins[old.index()]);
        let first = side.face();
        let second = twin.face();
        self.rewrite(&[
            (first, [c, a, d], [ca, ad, second.half_edges()[2]]),
            (second, [d, b, c], [db, bc, first.half_edges()[2]]),
        ]);
        true
    }

    pub(crate) fn can_flip(&self, side: HalfEdgeId) -> bool {
        let is_free = |twin| self.apex(side) != self.apex(twin) && !self.are_joined(self.apex(side), self.apex(twin));
        self.has_face(side.face()) && self.twin(side).is_some_and(is_free)
    }

    /// Replaces a triangle by three around a new vertex.
    pub fn split_face(&mut self, face: FaceId, value: V) -> VertexId {
        let centre = self.add_vertex(value);
        if !self.has_face(face) {
            return centre;
        }
        let faces = [face, self.add_face([0; 3]), self.add_face([0; 3])];
        let corners = self.triangles[face.index()].map(VertexId);
        let outer = face.half_edges().map(|side| self.twins[side.index()]);
        self.rewrite(&[0, 1, 2].map(|k| {
            let (next, previous) = ((k + 1) % 3, (k + 2) % 3);
            let twins = [outer[k], faces[next].half_edges()[2], faces[previous].half_edges()[1]];
            (faces[k], [corners[k], corners[next], centre], twins)
        }));
        centre
    }

    /// Puts a new vertex in an edge. The half-edge then runs from its tail to that vertex.
    pub fn split_edge(&mut self, side: HalfEdgeId, value: V) -> VertexId {
        let middle = self.add_vertex(value);
        if !self.has_face(side.face()) {
            return middle;
        }
        let twin = self.twin(side);
        let rest = self.halve(side, middle);
        let twins_rest = twin.map_or(NONE, |twin| self.halve(twin, middle));
        self.join(side, twins_rest);
        self.join(rest, twin.unwrap_or(NONE));
        let halved = [Some(side), Some(rest), twin, twin.map(|_| twins_rest)];
        halved.into_iter().flatten().for_each(|half| self.mend_first_out(half.face()));
        middle
    }

    /// Cuts a half-edge's triangle in two, and returns the far half of that side, still without a twin.
    fn halve(&mut self, side: HalfEdgeId, middle: VertexId) -> HalfEdgeId {
        let [rest, outer, inner] = self.add_face([middle.0, self.head(side).0, self.apex(side).0]).half_edges();
        self.triangles.as_flattened_mut()[side.next().index()] = middle.0;
        self.join(outer, self.twins[side.next().index()]);
        self.join(inner, side.next());
        rest
    }

    /// Moves a half-edge's tail onto its head, unless that would change the topology or pull a vertex off a border.
    /// Returns whether it did.
    pub fn collapse(&mut self, side: HalfEdgeId) -> bool {
        self.has_face(side.face()) && self.merge(side, self.tail(side))
    }

    /// As [`Self::collapse`], but either end may be the one that goes.
    pub(crate) fn merge(&mut self, side: HalfEdgeId, gone: VertexId) -> bool {
        if !self.can_merge(side, gone) {
            return false;
        }
        let kept = if self.tail(side) == gone { self.head(side) } else { self.tail(side) };
        let dying = [Some(side), self.twin(side)];
        let first = self.first_out[gone.index()];
        let mut turning = Some(first);
        while let Some(out) = turning {
            self.triangles.as_flattened_mut()[out.index()] = kept.0;
            turning = self.twin(out.previous()).filter(|&next| next != first);
        }
        self.first_out[gone.index()] = NONE;
        let mut beside = [NONE; 4];
        for (k, half) in dying.into_iter().flatten().enumerate() {
            let outer = [half.next(), half.previous()].map(|other| self.twins[other.index()]);
            self.join(outer[0], outer[1]);
            self.is_removed[half.face().index()] = true;
            beside[2 * k..2 * k + 2].copy_from_slice(&outer);
        }
        beside.into_iter().filter(|&half| half != NONE).for_each(|half| self.mend_first_out(half.face()));
        // The border may now leave the kept vertex where it left the other.
        let first = self.first_out[kept.index()];
        let before = |out: &HalfEdgeId| self.twin(*out).map(HalfEdgeId::next).filter(|&next| next != first);
        let border = std::iter::successors(Some(first), before).find(|&out| self.twin(out).is_none());
        self.first_out[kept.index()] = border.unwrap_or(first);
        true
    }

    pub(crate) fn can_merge(&self, side: HalfEdgeId, gone: VertexId) -> bool {
        let a = self.tail(side);
        let b = self.head(side);
        let halves = [Some(side), self.twin(side)];
        let apexes = halves.map(|half| half.map(|half| self.apex(half)));
        let is_shared = |other: VertexId| other != b && !apexes.contains(&Some(other)) && self.are_joined(b, other);
        let last = self.outgoing(a).last().filter(|_| self.is_on_border(a)).map(|out| self.apex(out));
        let mut neighbours = self.outgoing(a).map(|out| self.head(out)).chain(last);
        let would_starve =
            |apex: VertexId| self.outgoing(apex).nth(if self.is_on_border(apex) { 1 } else { 3 }).is_none();
        (halves[1].is_none() || !self.is_on_border(gone))
            && !neighbours.any(is_shared)
            && !apexes.into_iter().flatten().any(would_starve)
    }

    /// Replaces a few triangles by others, which are numbered last. Takes time quadratic in their number.
    ///
    /// The new triangles must have the sides by which the old ones met the rest, and keep the mesh manifold; that
    /// is not checked. The old ones keep their corners.
    pub fn replace(&mut self, old: &[FaceId], new: &[[u32; 3]]) {
        let is_missing = |&corner: &u32| corner as usize >= self.values.len();
        if !old.iter().all(|&face| self.has_face(face)) || new.as_flattened().iter().any(is_missing) {
            return;
        }
        let first = self.triangles.len() as u32;
        new.iter().for_each(|&corners| _ = self.add_face(corners));
        let added = (first..first + new.len() as u32).map(FaceId);
        let new_sides = added.clone().flat_map(FaceId::half_edges);
        let old_sides = old.iter().flat_map(|face| face.half_edges());
        for side in new_sides.clone() {
            let from = self.tail(side);
            let to = self.head(side);
            let inner = new_sides.clone().find(|&other| self.tail(other) == to && self.head(other) == from);
            let same = || old_sides.clone().find(|&other| self.tail(other) == from && self.head(other) == to);
            let twin = inner.or_else(|| self.twin(same()?));
            self.join(side, twin.unwrap_or(NONE));
        }
        old.iter().for_each(|face| self.is_removed[face.index()] = true);
        for side in old_sides {
            let vertex = self.tail(side).index();
            if self.first_out[vertex] == side {
                self.first_out[vertex] = NONE;
            }
        }
        added.for_each(|face| self.mend_first_out(face));
    }

    fn add_face(&mut self, corners: [u32; 3]) -> FaceId {
        self.triangles.push(corners);
        self.is_removed.push(false);
        self.twins.extend([NONE; 3]);
        FaceId(self.triangles.len() as u32 - 1)
    }

    /// Makes two half-edges twins. Either may be missing.
    fn join(&mut self, a: HalfEdgeId, b: HalfEdgeId) {
        for (side, twin) in [(a, b), (b, a)] {
            if side != NONE {
                self.twins[side.index()] = twin;
            }
        }
    }

    /// Gives triangles new corners and twins.
    fn rewrite(&mut self, faces: &[(FaceId, [VertexId; 3], [HalfEdgeId; 3])]) {
        for &(face, corners, twins) in faces {
            self.triangles[face.index()] = corners.map(|corner| corner.0);
            face.half_edges().into_iter().zip(twins).for_each(|(side, twin)| self.join(side, twin));
        }
        faces.iter().for_each(|&(face, ..)| self.mend_first_out(face));
    }

    /// Lets the corners of a triangle start their fans in it, where they must.
    fn mend_first_out(&mut self, face: FaceId) {
        for side in face.half_edges() {
            let vertex = self.tail(side);
            let first = self.first_out[vertex.index()];
            let is_stale = first == NONE || !self.has_face(first.face()) || self.tail(first) != vertex;
            if is_stale || self.twin(side).is_none() {
                self.first_out[vertex.index()] = side;
            }
        }
    }
}
