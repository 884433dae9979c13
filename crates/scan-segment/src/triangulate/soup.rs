//! Oriented triangles that can be added one at a time, and looked up by vertex.

const END: u32 = u32::MAX;

pub(super) struct Soup {
    pub triangles: Vec<[u32; 3]>,
    /// The corners at each vertex form a linked list.
    first_corner: Vec<u32>,
    next_corner: Vec<u32>,
}

impl Soup {
    pub fn new(vertices: usize) -> Self {
        Self { triangles: Vec::new(), first_corner: vec![END; vertices], next_corner: Vec::new() }
    }

    pub fn add(&mut self, triangle: [u32; 3]) {
        for vertex in triangle {
            let corner = self.next_corner.len() as u32;
            self.next_corner.push(std::mem::replace(&mut self.first_corner[vertex as usize], corner));
        }
        self.triangles.push(triangle);
    }

    pub fn is_used(&self, vertex: u32) -> bool {
        self.first_corner[vertex as usize] != END
    }

    /// The next and the previous corner of each triangle at a vertex.
    pub fn sectors(&self, vertex: u32) -> impl Iterator<Item = [u32; 2]> {
        let listed = |corner: u32| (corner != END).then_some(corner as usize);
        let corners = std::iter::successors(listed(self.first_corner[vertex as usize]), move |&corner| {
            listed(self.next_corner[corner])
        });
        corners.map(|corner| [1, 2].map(|step| self.triangles[corner / 3][(corner + step) % 3]))
    }

    pub fn has_side(&self, from: u32, to: u32) -> bool {
        self.sectors(from).any(|[next, _]| next == to)
    }
}
