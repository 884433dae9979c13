//! What a designer meant to hold between two surfaces, as numbers that are zero when it does.

use std::fmt;

use analytic::Kind::{Cone, Cylinder, Plane, Sphere, Torus};
use analytic::{Primitive, Vector3};

/// How two surfaces are related. A plane's axis is its normal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum RelationKind {
    /// Their axes are parallel. Neither is a sphere.
    Parallel,
    /// Their axes are at right angles. Neither is a sphere.
    Perpendicular,
    /// They have one axis; a sphere has its centre on the other's axis or centre. Neither is a plane.
    Coaxial,
    /// They are the same plane.
    Coplanar,
    /// They are cylinders, spheres or tubes of tori of one radius.
    EqualRadius,
    /// They touch along a line or circle, as a fillet does its neighbours, or a sphere touches a plane or sphere.
    Tangent,
}

impl fmt::Display for RelationKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["parallel", "perpendicular", "coaxial", "coplanar", "equal radius", "tangent"][*self as usize])
    }
}

/// A relation between two surfaces of a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Relation {
    /// What holds.
    pub kind: RelationKind,
    /// Their indices.
    pub between: [usize; 2],
}

/// How far two surfaces are from being related.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Misfit {
    /// About the angle to turn one by, in radians.
    pub angle: f64,
    /// About the distance to move one by, at its origin.
    pub length: f64,
}

/// Numbers that are smooth in both surfaces near where they vanish.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Residuals {
    pub turn: Vector3<f64>,
    pub shift: Vector3<f64>,
    pub size: f64,
}

impl RelationKind {
    /// `None` if surfaces of these kinds cannot be so related.
    pub fn misfit(self, a: &Primitive, b: &Primitive) -> Option<Misfit> {
        let Residuals { turn, shift, size } = self.residuals(a, b)?;
        Some(Misfit { angle: turn.norm(), length: shift.norm().hypot(size) })
    }

    pub(crate) fn residuals(self, a: &Primitive, b: &Primitive) -> Option<Residuals> {
        let (a, b) = if a.kind() <= b.kind() { (a, b) } else { (b, a) };
        let has = |kind| a.kind() == kind || b.kind() == kind;
        match self {
            Self::Parallel => (!has(Sphere)).then(|| parallel(a, b)),
            Self::Perpendicular => (!has(Sphere)).then(|| perpendicular(a, b)),
            Self::Coaxial => (!has(Plane)).then(|| coaxial(a, b)),
            Self::Coplanar => {
                (b.kind() == Plane).then(|| Residuals { size: a.distance(&b.origin()), ..parallel(a, b) })
            }
            Self::EqualRadius => {
                (!has(Plane) && !has(Cone)).then(|| Residuals { size: a.radius() - b.radius(), ..Default::default() })
            }
            Self::Tangent => tangent(a, b),
        }
    }
}

fn parallel(a: &Primitive, b: &Primitive) -> Residuals {
    Residuals { turn: a.axis().cross(&b.axis()), ..Default::default() }
}

fn perpendicular(a: &Primitive, b: &Primitive) -> Residuals {
    Residuals { turn: Vector3::x() * a.axis().dot(&b.axis()), ..Default::default() }
}

/// `a` is of the simpler kind, here and below.
fn coaxial(a: &Primitive, b: &Primitive) -> Residuals {
    let between = a.origin() - b.origin();
    match (a.kind(), b.kind()) {
        (Sphere, Sphere) => Residuals { shift: between, ..Default::default() },
        (Sphere, _) => Residuals { shift: between.cross(&b.axis()), ..Default::default() },
        _ => Residuals { shift: between.cross(&a.axis()), ..parallel(a, b) },
    }
}

fn tangent(a: &Primitive, b: &Primitive) -> Option<Residuals> {
    let between = b.origin() - a.origin();
    let height = between.dot(&b.axis());
    let out = between.cross(&b.axis()).norm();
    // Two circles touch from outside or from inside, whichever is nearer.
    let touching = |apart: f64| {
        let [outside, inside] = [a.radius() + b.radius(), (a.radius() - b.radius()).abs()].map(|it| apart - it);
        if outside.abs() < inside.abs() { outside } else { inside }
    };
    let ring_clears = || a.profile_distance(b.ring_radius(), between.dot(&a.axis())).abs() - b.radius();
    // The end of a tube, where a straight or a round piece of the same radius goes on from it.
    let continuing = |out: f64| Vector3::new(out - b.ring_radius(), height, 0.0);
    let (aligned, size) = match (a.kind(), b.kind()) {
        (Plane, Sphere) => (Residuals::default(), a.distance(&b.origin()).abs() - b.radius()),
        (Plane, Cylinder) => (perpendicular(a, b), a.distance(&b.origin()).abs() - b.radius()),
        (Plane, Cone) => {
            let turn = Vector3::x() * (a.axis().dot(&b.axis()).abs() - b.half_angle().sin());
            (
                Residuals { turn, ..Default::default() },
                a.distance(&b.origin()).abs() - b.radius() * b.half_angle().cos(),
            )
        }
        (Plane, Torus) => (parallel(a, b), ring_clears()),
        (Sphere, Sphere) => (Residuals::default(), touching(between.norm())),
        (Sphere, Cylinder) => (coaxial(a, b), a.radius() - b.radius()),
        (Sphere, Cone) => (coaxial(a, b), b.profile_distance(0.0, -height).abs() - a.radius()),
        (Sphere, Torus) if 2.0 * out > b.ring_radius().abs() => {
            (Residuals { shift: continuing(out), ..Default::default() }, a.radius() - b.radius())
        }
        (Cylinder, Torus) if a.axis().dot(&b.axis()).abs() < 0.5 => {
            let shift = continuing(between.cross(&a.axis()).norm());
            (Residuals { shift, ..perpendicular(a, b) }, a.radius() - b.radius())
        }
        (Torus, Torus) if 2.0 * out > a.ring_radius().abs().min(b.ring_radius().abs()) => {
            let rings = [a, b].map(|torus| torus.ring_radius().abs());
            let touches = [rings[0] + rings[1], (rings[0] - rings[1]).abs()].map(|apart| out - apart);
            let shift =
                Vector3::new(if touches[0].abs() < touches[1].abs() { touches[0] } else { touches[1] }, height, 0.0);
            (Residuals { shift, ..parallel(a, b) }, a.radius() - b.radius())
        }
        (Cylinder, Cylinder) => (parallel(a, b), touching(out)),
        (Cylinder | Cone, Torus) => (coaxial(a, b), ring_clears()),
        (Sphere | Torus, Torus) => (coaxial(a, b), touching((a.ring_radius() - b.ring_radius()).hypot(height))),
        _ => return None,
    };
    Some(Residuals { size, ..aligned })
}
