//! One joint of the tree: its unknowns, its part of the factor, and its steps of a solve.

use super::Value;
use super::dense::{Dense, Panel};
use super::tree::{Tree, unknowns_of};
use crate::Error;

/// An unknown, after the number of elements in the smallest branch that has all of its own. Sorted thus, those that a
/// front eliminates come first, and the rest keep their order in the next.
type Key = (u32, u32);

/// Where in the tree each unknown occurs.
pub(super) struct Lives<'a> {
    unknowns: &'a [&'a [usize]],
    tree: &'a Tree,
    /// The first and the last of its elements, counted along the tree.
    spans: Vec<[u32; 2]>,
}

pub(super) struct Front {
    /// Those that it eliminates, and then those that it hands on.
    keys: Vec<Key>,
    factor: Panel,
    parts: Parts,
    /// How many unknowns it eliminates together with its branches.
    eliminated: usize,
}

/// What a front sums, each with the places of its unknowns in that front.
enum Parts {
    Elements(Vec<(usize, Vec<u32>)>),
    Branches(Box<[(Front, Vec<u32>); 2]>),
}

impl<'a> Lives<'a> {
    pub fn new(tree: &'a Tree, unknowns: &'a [&'a [usize]], count: usize) -> Self {
        let mut elements = Vec::new();
        tree.list_elements(&mut elements);
        let mut spans = vec![[u32::MAX, 0]; count];
        for (&element, place) in elements.iter().zip(0..) {
            unknowns[element].iter().for_each(|&unknown| spans[unknown] = [spans[unknown][0].min(place), place]);
        }
        Self { unknowns, tree, spans }
    }

    fn key(&self, unknown: usize) -> Key {
        let [mut first, mut last] = self.spans[unknown].map(|place| place as usize);
        let mut tree = self.tree;
        while let Tree::Joint(branches, _) = tree {
            let middle = branches[0].size();
            if first < middle && last >= middle {
                break;
            }
            tree = &branches[usize::from(first >= middle)];
            if first >= middle {
                first -= middle;
                last -= middle;
            }
        }
        (tree.size() as u32, unknown as u32)
    }
}

impl Front {
    /// Also returns the matrix that is left for the unknowns that it hands on.
    pub fn factored(
        tree: &Tree,
        lives: &Lives,
        matrix: &(impl Fn(usize) -> Vec<f64> + Sync),
    ) -> Result<(Self, Vec<f64>), Error> {
        let zeros = |keys: &[Key]| Dense::zeros(keys.len(), keys.partition_point(|key| key.0 as usize == tree.size()));
        let (keys, parts, sum) = match tree {
            Tree::Elements(elements) => {
                let unknowns = unknowns_of(elements, lives.unknowns);
                let own_keys: Vec<_> = unknowns.iter().map(|&unknown| lives.key(unknown)).collect();
                let mut keys = own_keys.clone();
                keys.sort_unstable();
                let all_places = places(&own_keys, &keys);
                let place = |unknown: &usize| all_places[unknowns.partition_point(|other| other < unknown)];
                let parts: Vec<(usize, Vec<_>)> = elements
                    .iter()
                    .map(|&element| (element, lives.unknowns[element].iter().map(place).collect()))
                    .collect();
                let mut sum = zeros(&keys);
                parts.iter().for_each(|(element, places)| sum.add_rows(&matrix(*element), places));
                (keys, Parts::Elements(parts), sum)
            }
            Tree::Joint(branches, _) => {
                let [a, b] = [0, 1].map(|k| move || Self::factored(&branches[k], lives, matrix));
                let (a, b) = rayon::join(a, b);
                let branches = [a?, b?];
                let mut keys = [branches[0].0.handed_on(), branches[1].0.handed_on()].concat();
                keys.sort();
                keys.dedup();
                let mut sum = zeros(&keys);
                let parts = branches.map(|(branch, rest)| {
                    let places = places(branch.handed_on(), &keys);
                    sum.add_rest(&rest, &places);
                    (branch, places)
                });
                (keys, Parts::Branches(Box::new(parts)), sum)
            }
        };
        let (factor, rest) = sum.eliminate()?;
        let eliminated = factor.columns + parts.branches().iter().map(|part| part.0.eliminated).sum::<usize>();
        Ok((Self { keys, factor, parts, eliminated }, rest))
    }

    fn handed_on(&self) -> &[Key] {
        &self.keys[self.factor.columns..]
    }

    /// In the order of the `values` of a solve.
    pub fn list_eliminated(&self, list: &mut Vec<u32>) {
        self.parts.branches().iter().for_each(|part| part.0.list_eliminated(list));
        list.extend(self.keys[..self.factor.columns].iter().map(|key| key.1));
    }

    /// Forward substitution. Returns the right-hand side that is left for the unknowns that it hands on.
    pub fn solve_upwards(&self, values: &mut [Value], side: &(impl Fn(usize) -> Vec<Value> + Sync)) -> Vec<Value> {
        let (below, own) = values.split_at_mut(self.eliminated - self.factor.columns);
        let mut sums = vec![Value::zeros(); self.keys.len()];
        let mut add = |part: Vec<Value>, places: &[u32]| {
            places.iter().zip(part).for_each(|(&place, value)| sums[place as usize] += value);
        };
        match &self.parts {
            Parts::Elements(elements) => elements.iter().for_each(|(element, places)| add(side(*element), places)),
            Parts::Branches(branches) => {
                let [(a, places_a), (b, places_b)] = &**branches;
                let (of_a, of_b) = below.split_at_mut(a.eliminated);
                let rests = rayon::join(|| a.solve_upwards(of_a, side), || b.solve_upwards(of_b, side));
                add(rests.0, places_a);
                add(rests.1, places_b);
            }
        }
        self.factor.forward(&mut sums);
        own.copy_from_slice(&sums[..own.len()]);
        sums.split_off(own.len())
    }

    /// Back substitution, given the unknowns that it hands on.
    pub fn solve_downwards(&self, values: &mut [Value], known: &[Value]) {
        let (below, own) = values.split_at_mut(self.eliminated - self.factor.columns);
        let mut all = [own, known].concat();
        self.factor.backward(&mut all);
        own.copy_from_slice(&all[..own.len()]);
        if let [a, b] = self.parts.branches() {
            let descend = |(branch, places): &(Self, Vec<u32>), values: &mut [Value]| {
                branch.solve_downwards(values, &Vec::from_iter(places.iter().map(|&place| all[place as usize])));
            };
            let (of_a, of_b) = below.split_at_mut(a.0.eliminated);
            rayon::join(|| descend(a, of_a), || descend(b, of_b));
        }
    }
}

impl Parts {
    fn branches(&self) -> &[(Front, Vec<u32>)] {
        match self {
            Self::Elements(_) => &[],
            Self::Branches(branches) => &branches[..],
        }
    }
}

fn places(keys: &[Key], among: &[Key]) -> Vec<u32> {
    keys.iter().map(|key| among.partition_point(|other| other < key) as u32).collect()
}
