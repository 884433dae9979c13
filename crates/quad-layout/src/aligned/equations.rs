//! The equations of Newton's step. One plan for their elimination serves all steps.

use nalgebra::Vector1;
use sparse_solve::Error;
use sparse_solve::frontal::{Frontal, Tree, by_least_degree};

use super::distortion::Derivatives;
use super::element::Element;

/// What each element adds to keep the equations regular where the map may slide as a whole.
const INERTIA: f64 = 2e-8;
const ROUNDING_SHARE: f64 = 1e-11;

pub(super) struct Equations(Frontal);

impl Equations {
    /// The elements are joined by `tree`, or else by one that is found for them.
    pub fn new(elements: &[Element], count: usize, tree: Option<&Tree>) -> Result<Self, Error> {
        let lists: Vec<Vec<_>> = elements.iter().map(|own| own.terms.iter().map(|term| term.0).collect()).collect();
        let unknowns: Vec<_> = lists.iter().map(Vec::as_slice).collect();
        Ok(Self(match tree {
            Some(tree) => Frontal::planned(tree, &unknowns, count),
            None => Frontal::planned(&by_least_degree(&unknowns, count)?, &unknowns, count),
        }))
    }

    /// The change of the unknowns that minimizes the quadratic with these derivatives for each element.
    pub fn solve(&mut self, elements: &[Element], derivatives: &[Derivatives]) -> Result<Vec<f64>, Error> {
        self.0.factor(|k| lower_rows(&elements[k], &derivatives[k]))?;
        let forces = |k: usize| {
            let Element { terms, weight, .. } = &elements[k];
            terms.iter().map(|term| Vector1::new(-weight * term.1.dot(&derivatives[k].0))).collect()
        };
        Ok(self.0.solve(forces)?.into_iter().map(|change| change.x).collect())
    }
}

fn lower_rows(Element { terms, weight, .. }: &Element, (_, second): &Derivatives) -> Vec<f64> {
    let mut entries = Vec::with_capacity(terms.len() * (terms.len() + 1) / 2);
    for (k, (_, unit)) in terms.iter().enumerate() {
        let row = second * unit * *weight;
        entries.extend(terms[..k].iter().map(|other| row.dot(&other.1)));
        entries.push(row.dot(unit) * (1.0 + ROUNDING_SHARE) + INERTIA);
    }
    entries
}
