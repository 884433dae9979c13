/// Disjoint sets of the numbers below a count, each named by its lowest member.
#[derive(Debug, Clone)]
pub struct DisjointSets(Vec<u32>);

impl DisjointSets {
    /// Each number in a set of its own.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The lowest member of this one's set.
    #[inline]
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    /// Unites the sets of two members, and says whether they were apart.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let [a, b] = [a, b].map(|member| self.find(member));
        self.0[a.max(b)] = a.min(b) as u32;
        a != b
    }

    /// The number of each member's set, counted in order of the lowest members, and the number of sets.
    pub fn into_labels(self) -> (Vec<usize>, usize) {
        let mut labels = Vec::with_capacity(self.0.len());
        let mut count = 0;
        for (member, &parent) in self.0.iter().enumerate() {
            let is_lowest = parent as usize == member;
            labels.push(if is_lowest { count } else { labels[parent as usize] });
            count += usize::from(is_lowest);
        }
        (labels, count)
    }
}
