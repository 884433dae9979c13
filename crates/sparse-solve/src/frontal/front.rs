//! One joint of the tree: its unknowns, its part of the factor, and its steps of a solve.

use super::Value;
use super::dense::{Dense, Panel};
use super::tree::{Tree, unknowns_of};
use crate::Error;

/// An unknown, after the number of elements in the smallest branch that has all of its own, and the place of the first
/// of those. Sorted thus, those that a front eliminates come first, and the rest keep their order in the next, where
/// most stay side by side.
type Key = (u32, u32, u32);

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
        (tree.size() as u32, self.spans[unknown][0], unknown as u32)
    }
}

impl Front {
    /// With its unknowns and their places, but no factor yet.
    pub fn planned(tree: &Tree, lives: &Lives) -> Self {
        let (keys, parts) = match tree {
            Tree::Elements(elements) => {
                let unknowns = unknowns_of(elements, lives.unknowns);
                let own_keys: Vec<_> = unknowns.iter().map(|&unknown| lives.key(unknown)).collect();
                let mut keys = own_keys.clone();
                keys.sort_unstable();
                let all_places = places(&own_keys, &keys);
                let place = |unknown: &usize| all_places[unknowns.partition_point(|other| other < unknown)];
                let part = |&element: &usize| (element, lives.unknowns[element].iter().map(place).collect());
                (keys, Parts::Elements(elements.iter().map(part).collect()))
            }
            Tree::Joint(branches, _) => {
                let (a, b) = rayon::join(|| Self::planned(&branches[0], lives), || Self::planned(&branches[1], lives));
                let mut keys = [a.handed_on(), b.handed_on()].concat();
                keys.sort();
                keys.dedup();
                let parts = [a, b].map(|branch| {
                    let places = places(branch.handed_on(), &keys);
                    (branch, places)
                });
                (keys, Parts::Branches(Box::new(parts)))
            }
        };
        let factor = Panel::empty(keys.len(), keys.partition_point(|key| key.0 as usize == tree.size()));
        let eliminated = factor.columns + parts.branches().iter().map(|part| part.0.eliminated).sum::<usize>();
        Self { keys, factor, parts, eliminated }
    }

    /// Returns the matrix that is left for the unknowns that it hands on.
    pub fn factor(&mut self, matrix: &(impl Fn(usize) -> Vec<f64> + Sync)) -> Result<Vec<f64>, Error> {
        match &mut self.parts {
            Parts::Elements(elements) => {
                let mut sum = Dense::zeros(&mut self.factor);
                elements.iter().for_each(|(element, places)| sum.add_rows(&matrix(*element), places));
                sum.eliminate()
            }
            Parts::Branches(branches) => {
                let [(a, places_a), (b, places_b)] = &mut **branches;
                let rests = rayon::join(|| a.factor(matrix), || b.factor(matrix));
                let mut sum = Dense::zeros(&mut self.factor);
                sum.add_rest(&rests.0?, places_a);
                sum.add_rest(&rests.1?, places_b);
                sum.eliminate()
            }
        }
    }

    fn handed_on(&self) -> &[Key] {
        &self.keys[self.factor.columns..]
    }

    /// In the order of the `values` of a solve.
    pub fn list_eliminated(&self, list: &mut Vec<u32>) {
        self.parts.branches().iter().for_each(|part| part.0.list_eliminated(list));
        list.extend(self.keys[..self.factor.columns].iter().map(|key| key.2));
    }

    /// Forward substitution. Returns the right-hand side that is left for the unknowns that it hands on.
    pub fn solve_upwards<const N: usize>(
        &self,
        values: &mut [Value<N>],
        side: &(impl Fn(usize) -> Vec<Value<N>> + Sync),
    ) -> Vec<Value<N>> {
        let (below, own) = values.split_at_mut(self.eliminated - self.factor.columns);
        let mut sums = vec![Value::zeros(); self.keys.len()];
        let mut add = |part: Vec<Value<N>>, places: &[u32]| {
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
    pub fn solve_downwards<const N: usize>(&self, values: &mut [Value<N>], known: &[Value<N>]) {
        let (below, own) = values.split_at_mut(self.eliminated - self.factor.columns);
        let mut all = [own, known].concat();
        self.factor.backward(&mut all);
        own.copy_from_slice(&all[..own.len()]);
        if let [a, b] = self.parts.branches() {
            let descend = |(branch, places): &(Self, Vec<u32>), values: &mut [Value<N>]| {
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
