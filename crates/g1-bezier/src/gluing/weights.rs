//! How stiff each patch is, and how that follows its troubles.

/// The least and the most of each weight, once it is in use.
const DAMPING: [f64; 2] = [0.02, 10.0];
const STIFFNESS: [f64; 2] = [1e-3, 1.0];
const FAIRING: [f64; 2] = [1e-5, 1e-4];
/// A weight that is not needed falls to this share each round.
const EASING: f64 = 0.1;
/// The damping that opens a fold which the first surface was left with.
const UNFOLDING: f64 = 0.2;

/// The weights of one patch's terms, beside 1 for its samples.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weights {
    /// On the first derivatives of the step: it keeps the patch's shape while letting it move.
    pub damping: f64,
    /// On the second derivatives: it irons out a fold or a pleat.
    pub stiffness: f64,
    /// On the third derivatives: it evens the parameters and keeps ripples out.
    pub fairing: f64,
}

impl Weights {
    pub const FIRST: Self = Self { damping: 0.0, stiffness: 0.0, fairing: FAIRING[1] };

    /// For a patch that the first fit has folded.
    pub fn iron(&mut self) {
        raise(&mut self.stiffness, 3.0, STIFFNESS);
        raise(&mut self.damping, 3.0, DAMPING);
    }

    /// For a patch that a step would fold.
    pub fn damp(&mut self) {
        raise(&mut self.damping, 10.0, DAMPING);
    }

    pub fn begin_round(&mut self, follows_layout: bool, is_unfolded: bool, is_pleated: bool) {
        self.fairing = FAIRING[usize::from(follows_layout)];
        self.damping = if is_unfolded { EASING * self.damping } else { self.damping.max(UNFOLDING) };
        if is_unfolded && !is_pleated {
            self.stiffness *= EASING;
        } else {
            raise(&mut self.stiffness, 4.0, STIFFNESS);
        }
    }

    pub fn is_damped(&self) -> bool {
        self.damping >= EASING * DAMPING[0]
    }
}

fn raise(weight: &mut f64, factor: f64, [least, most]: [f64; 2]) {
    *weight = (factor * *weight).clamp(least, most);
}
