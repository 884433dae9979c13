//! How exact a mesh is. Faces are told apart by this, never by the user's tolerance.

use analytic::Primitive;
use scan_mesh::Mesh;

/// An export's vertices are trusted to this many steps of its file's numbers, and to no less than this share of its size.
const STEPS: f64 = 3.0;
const FINEST: f64 = 3e-7;
/// A design's own edges may miss its faces by this share of its size, and its export's vertices with them.
const DESIGN_GAP: f64 = 1.2e-5;
/// Edges are made to lie within this share of the size of their faces, which CAD kernels accept.
const EDGE_GAP: f64 = 8e-5;
/// Many edges of a scan's model use all of that, and a kernel adds a margin to what it measures.
const SCAN_GAP: f64 = 6.5e-5;
/// This many coordinates tell how a file rounds its numbers.
const PROBES: usize = 600;
/// A number is on a decimal grid if it is within this share of a step of it, besides its rounding to binary.
const ON_GRID: f64 = 0.01;
/// Text formats keep at least this many digits of the largest number, and at most this many matter.
const DIGITS: std::ops::RangeInclusive<i32> = 4..=7;
/// Some coordinates must need the last digit, or the numbers are the designer's own and not rounded.
const LEAST_IN_USE: f64 = 0.2;
/// A scan's points lie within this many deviations of their faces.
const DEVIATIONS: f64 = 3.0;
/// No scan is taken to be less noisy than this share of its size, nor noisier than this share of the tolerance.
const LEAST_NOISE: f64 = 2e-5;
const MOST_NOISE: f64 = 0.25;
/// A blunt edge leaves its faces by up to this share of the step between points.
const BLUR: f64 = 0.28;
/// Points between those of a coarse scan are unsure by this share of its step. Its edges may be this share of the
/// tolerance off.
const BETWEEN: f64 = 0.04;
const MOST_BLUR: f64 = 0.8;
/// A point is missed beyond this share of the tolerance, this share of a step, and this many times the reach of the noise.
const BEYOND_NOISE: f64 = 2.0;
const NEAR_MISS: f64 = 0.9;
const BEYOND_BLUR: f64 = 0.42;
/// This share of a scan's points may be.
pub(crate) const MOST_MISSED: f64 = 0.005;

/// What made a mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// A CAD program: its vertices lie on the design, and the design's edges are its own.
    Export,
    /// A scanner: its triangles are small and even, and its edges blunt.
    Scan,
}

/// Lengths in the mesh's unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    pub source: Source,
    pub size: f64,
    /// A point of a face is within this of its surface,
    pub snug: f64,
    /// and a point of an edge within this.
    pub loose: f64,
    /// The most by which an edge may miss a face.
    pub gap: f64,
    /// What a free-form face must keep to.
    pub tolerance: f64,
    /// On a scan, the step between its points, their standard deviation from their faces, and how far a blunt edge
    /// leaves them. On an export, all 0.
    pub spacing: f64,
    pub noise: f64,
    pub blur: f64,
    /// The part of that deviation which is slow, and so could pass for a tilt or a shift.
    pub warp: f64,
    /// The distance beyond which a scan's point counts as missed. Neither its noise nor a blunt edge explains that.
    pub missed: f64,
    /// The step between the points that were scanned, which added points do not shorten.
    pub scanned_step: f64,
}

impl Precision {
    pub fn of_scan(size: f64, spacing: f64, noise: f64, tolerance: f64) -> Self {
        let noise = noise.clamp(LEAST_NOISE * size, (MOST_NOISE * tolerance).max(LEAST_NOISE * size));
        let snug = DEVIATIONS * noise;
        let blur = (BLUR * spacing).max(snug);
        Self {
            source: Source::Scan,
            size,
            snug,
            loose: snug,
            gap: SCAN_GAP * size,
            tolerance,
            spacing,
            noise,
            blur,
            warp: 0.0,
            missed: beyond_blur(spacing, tolerance).max(BEYOND_NOISE * snug),
            scanned_step: spacing,
        }
    }

    pub fn warped(self) -> Self {
        Self { warp: self.noise, ..self }
    }

    /// For the same scan with points added, at a smaller step.
    pub fn refined(&self, spacing: f64) -> Self {
        let finer = Self::of_scan(self.size, spacing, self.noise.max(BETWEEN * self.spacing), self.tolerance);
        let blur = finer.blur.max(self.blur.min(MOST_BLUR * self.tolerance));
        // Its noise is mostly the doubt between its points, which excuses no miss at them.
        Self { blur, missed: beyond_blur(spacing, self.tolerance), scanned_step: self.scanned_step, ..finer }.warped()
    }

    /// How far a scan's triangles cut across a surface's curve. Its points may lie on them, and not on the surface.
    pub fn sag(&self, surface: &Primitive) -> f64 {
        let radius = surface.radius() / surface.half_angle().cos();
        if surface.has_angles()[0] { self.spacing.powi(2) / (8.0 * radius.max(self.spacing)) } else { 0.0 }
    }

    pub fn of_export(mesh: &Mesh, tolerance: f64) -> Self {
        let size = mesh.diagonal();
        let snug = (STEPS * rounding(mesh)).max(FINEST * size);
        let loose = (DESIGN_GAP * size).max(2.0 * snug);
        Self {
            source: Source::Export,
            size,
            snug,
            loose,
            gap: (EDGE_GAP * size).max(2.0 * loose),
            tolerance,
            spacing: 0.0,
            noise: 0.0,
            blur: 0.0,
            warp: 0.0,
            missed: tolerance,
            scanned_step: 0.0,
        }
    }
}

fn beyond_blur(spacing: f64, tolerance: f64) -> f64 {
    (NEAR_MISS * tolerance).max(BEYOND_BLUR * spacing)
}

/// The step between the numbers that the mesh's file could hold, at its largest coordinate.
fn rounding(mesh: &Mesh) -> f64 {
    let largest = mesh.points().iter().map(|point| point.coords.amax()).fold(0.0, f64::max);
    let probes =
        mesh.points().iter().step_by(mesh.points().len().div_ceil(PROBES)).flat_map(|point| point.iter().copied());
    let probes: Vec<f64> = probes.collect();
    let is_single = probes.iter().all(|&value| f64::from(value as f32) == value);
    let binary = largest * if is_single { f64::from(f32::EPSILON) } else { f64::EPSILON };
    let decade = |value: f64| value.abs().max(f64::MIN_POSITIVE).log10().floor() as i32 + 1;
    let is_on = |value: f64, step: f64| {
        (value - step * (value / step).round()).abs() <= ON_GRID * step + value.abs() * binary / largest / 2.0
    };
    let step_of = |value: f64, digits: i32| 10_f64.powi(decade(value) - digits);
    // Both a fixed number of decimals and a fixed number of digits leave every number on a grid of its own decade.
    let decimal = DIGITS.into_iter().find(|&digits| {
        let is_fixed = probes.iter().all(|&value| is_on(value, step_of(largest, digits)));
        let is_floating = || probes.iter().all(|&value| value == 0.0 || is_on(value, step_of(value, digits)));
        let in_use = probes.iter().filter(|&&value| !is_on(value, step_of(value, digits - 2))).count();
        (is_fixed || is_floating()) && in_use as f64 > LEAST_IN_USE * probes.len() as f64
    });
    // Rounding moves a number by half a step, where a single-precision sum has moved it by a whole one.
    decimal.map_or(0.0, |digits| step_of(largest, digits) / 2.0).max(binary)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_step_of_a_coarse_scan_excuses_no_point_beyond_the_tolerance() {
        let tolerance = 0.2;
        let refined = Precision::of_scan(100.0, 2.0, 0.001, tolerance).refined(0.4);
        assert!(BEYOND_NOISE * refined.snug > tolerance && refined.missed < tolerance);
    }
}
