//! The settings that a diagnosis leads to, each with its reason.

use super::plan::Job;
use crate::cloud::Weave;
use crate::diagnosis::Survey;
use crate::{Choice, Diagnosis, Form, Length, Tolerance};

/// Gaussian noise leaves 99.5% of the points within 2.8 deviations. Real noise has longer tails, and a model that
/// only just clears it ripples.
const NOISE_DEVIATIONS: f64 = 4.0;
const FEWEST_DEVIATIONS: f64 = 3.0;
/// Beyond this share of the diagonal the tolerance grows only as far as it must.
const LARGEST_USUAL: f64 = 0.01;
/// For a rough, open cloud it is at least this many times the distance of nearly all points from the smoothed skin.
const ROUGH_MARGIN: f64 = 1.3;

/// The default tolerance, raised to what the noise allows.
pub(super) fn tolerance(
    diagnosis: &Diagnosis,
    survey: &Survey,
    outliers: f64,
) -> Result<(Length, Choice), crate::Error> {
    let usual = Tolerance::default().distance.resolve(&diagnosis.bounds)?;
    let noise = diagnosis.noise;
    let is_rough = survey.form == Form::Open && survey.is_rough(diagnosis.diagonal);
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

/// Why the model is that of this job, and what became of its creases. `is_fallback` if another job was tried first.
pub(super) fn of_job(job: Job, is_fallback: bool, diagnosis: &Diagnosis, survey: &Survey) -> Vec<Choice> {
    let reason = match (job, survey.skin.as_ref().map(|skin| skin.weave)) {
        _ if is_fallback => "what was tried first was flawed or missed the points, and this did better".to_owned(),
        (Job::OneFace, _) => "the cloud is one smooth, open sheet, which one trimmed face can cover".to_owned(),
        (Job::Regions, _) => "the cloud is rough, open and in pieces, so each region gets a face of its own".to_owned(),
        (_, None) => "a mesh's own triangles can carry patches of any shape".to_owned(),
        (_, Some(Weave::Sections(count))) => format!("the cloud is {count} sections, which are skinned"),
        (_, Some(Weave::Wall)) => "the cloud is both sides of a thin wall, which makes a solid".to_owned(),
        _ if survey.form == Form::Closed => "the cloud is closed, and makes a solid".to_owned(),
        _ => "the cloud is open, but more than one face can cover".to_owned(),
    };
    let (name, keeps_creases) = match job {
        Job::OneFace => ("fit", false),
        Job::Patches { find_creases } => ("auto", find_creases),
        Job::Regions => ("segment", true),
    };
    let creases = match (job, diagnosis.sharp_edges > 0.0) {
        (Job::Regions, _) => Choice::new("creases", "sharp", "the faces end at them, and are not sewn together"),
        (_, true) if keeps_creases => {
            Choice::new("creases", "sharp", "the scan has long, clear ones; others are rounded")
        }
        (_, true) => Choice::new("creases", "rounded", "this job does not keep them"),
        (_, false) => Choice::new("creases", "rounded", "the scan has no long, clear ones"),
    };
    vec![Choice::new("job", name, reason), creases]
}
