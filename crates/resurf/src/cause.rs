use std::fmt;

/// Why a point does not count as part of the object's surface.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cause {
    /// It is the `0 0 0` that a depth camera writes for a pixel that saw nothing.
    NoReturn,
    /// It is a splat that is nearly transparent.
    Faint,
    /// It lies far from the object, alone or with a few others.
    FarStray,
    /// It is on a tiny loose piece of a mesh, near the object. Crumbs are not fitted, but they are measured.
    Crumb,
    /// It lies inside the object, as where two bodies overlap.
    Buried,
}

impl Cause {
    /// Its name as a key, such as `far_strays`.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoReturn => "no_returns",
            Self::Faint => "faint_splats",
            Self::FarStray => "far_strays",
            Self::Crumb => "crumbs",
            Self::Buried => "buried",
        }
    }

    /// How many points have each cause, in the order of the causes.
    pub(crate) fn tally(points: &[(usize, Self)]) -> Vec<(Self, usize)> {
        let mut counts = std::collections::BTreeMap::new();
        points.iter().for_each(|&(_, cause)| *counts.entry(cause).or_default() += 1);
        counts.into_iter().collect()
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::NoReturn => "points at 0 0 0 for no return",
            Self::Faint => "faint splats",
            Self::FarStray => "far strays",
            Self::Crumb => "points on crumbs",
            Self::Buried => "points buried inside the object",
        })
    }
}
