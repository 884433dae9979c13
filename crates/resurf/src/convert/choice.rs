//! The settings that a diagnosis leads to, each with its reason.

use std::fmt;

use crate::cloud::Weave;
use crate::diagnosis::Survey;
use crate::{Diagnosis, Form, Length, Tolerance};

/// Gaussian noise leaves 99.5% of the points within 2.8 deviations. Real noise has longer tails, and a model that
/// only just clears it ripples.
const NOISE_DEVIATIONS: f64 = 4.0;
const FEWEST_DEVIATIONS: f64 = 3.0;
/// Beyond this share of the diagonal the tolerance grows only as far as it must.
const LARGEST_USUAL: f64 = 0.01;
/// A cloud with noise above this share of the default tolerance may have rougher spots, as at grazing angles.
const LEAST_NOISE: f64 = 0.15;
/// The tolerance is then at least this many times the distance of nearly all its points from its smoothed skin.
const ROUGH_MARGIN: f64 = 1.3;

/// A setting that [`convert`](crate::convert()) chose.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// `job`, `tolerance` or `creases`.
    pub setting: &'static str,
    /// What it was set to.
    pub value: String,
    /// Why, in words.
    pub reason: String,
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}: {}", self.setting, self.value, self.reason)
    }
}

impl Choice {
    fn new(setting: &'static str, value: impl ToString, reason: impl ToString) -> Self {
        Self { setting, value: value.to_string(), reason: reason.to_string() }
    }
}

/// The default tolerance, raised to what the noise allows.
pub(super) fn tolerance(
    diagnosis: &Diagnosis,
    survey: &Survey,
    outliers: f64,
) -> Result<(Length, Choice), crate::Error> {
    let usual = Tolerance::default().distance.resolve(&diagnosis.bounds)?;
    let noise = diagnosis.noise;
    let is_rough = survey.form == Form::Open && noise > LEAST_NOISE * usual;
    let skin = survey.skin.as_ref().filter(|skin| is_rough && skin.weave == Weave::Points);
    let roughness = skin.map_or(0.0, |skin| ROUGH_MARGIN * skin.miss(1.0 - outliers));
    let wanted = (NOISE_DEVIATIONS * noise).max(roughness).min(LARGEST_USUAL * diagnosis.diagonal);
    let distance = wanted.max(FEWEST_DEVIATIONS * noise).max(usual);
    let share = format!("{:.2}%", 100.0 * distance / diagnosis.diagonal);
    let reason = if distance <= usual {
        "the default share of the object's diagonal, which the noise allows".to_owned()
    } else if roughness > NOISE_DEVIATIONS * noise {
        format!("raised from the default, as the scan's noise is {noise:.2e} and in places far more")
    } else {
        format!("raised from the default, as the scan's noise is {noise:.2e}")
    };
    Ok((Length::Absolute(distance), Choice::new("tolerance", share, reason)))
}

/// Why the model is one face. `is_fallback` if patches were tried too.
pub(super) fn one_face(is_fallback: bool) -> Choice {
    let reason = if is_fallback {
        "the cloud is one open sheet, and a network of patches did no better than one face"
    } else {
        "the cloud is one open sheet, and one trimmed face meets the tolerance"
    };
    Choice::new("job", "fit", reason)
}

/// Why the model is a network of patches, and what became of its creases. `tried_one_face` if that fell short.
pub(super) fn patches(diagnosis: &Diagnosis, survey: &Survey, tried_one_face: bool) -> [Choice; 2] {
    let reason = match survey.skin.as_ref().map(|skin| skin.weave) {
        _ if tried_one_face => "one face did not follow this sheet closely enough".to_owned(),
        None => "a mesh's own triangles can carry patches of any shape".to_owned(),
        Some(Weave::Sections(count)) => format!("the cloud is {count} sections, which are skinned"),
        Some(Weave::Wall) => "the cloud is both sides of a thin wall, which makes a solid".to_owned(),
        Some(_) if survey.form == Form::Closed => "the cloud is closed, and makes a solid".to_owned(),
        Some(_) => "the cloud is open, but one face does not suit it".to_owned(),
    };
    let creases = if diagnosis.sharp_edges > 0.0 {
        Choice::new("creases", "sharp", "the scan has long, clear ones; any ragged ones are rounded")
    } else {
        Choice::new("creases", "rounded", "the scan has no long, clear ones")
    };
    [Choice::new("job", "auto", reason), creases]
}
