//! The order in which elements are joined.

/// Each element is in it once, and no branch is empty.
#[derive(Clone)]
pub enum Tree {
    /// Those that are summed in one go.
    Elements(Vec<usize>),
    /// Two branches, and how many elements they have.
    Joint(Box<[Tree; 2]>, usize),
}

impl Tree {
    /// Joins two branches.
    pub fn joint(branches: [Self; 2]) -> Self {
        let size = branches[0].size() + branches[1].size();
        Self::Joint(Box::new(branches), size)
    }

    /// The number of its elements.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Elements(elements) => elements.len(),
            Self::Joint(_, size) => *size,
        }
    }

    pub(super) fn list_elements(&self, list: &mut Vec<usize>) {
        match self {
            Self::Elements(elements) => list.extend(elements),
            Self::Joint(branches, _) => branches.iter().for_each(|branch| branch.list_elements(list)),
        }
    }
}

/// Those of some elements, each once, rising.
pub(super) fn unknowns_of(elements: &[usize], unknowns: &[&[usize]]) -> Vec<usize> {
    let mut all: Vec<_> = elements.iter().flat_map(|&element| unknowns[element]).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}
