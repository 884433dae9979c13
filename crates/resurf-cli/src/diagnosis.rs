//! A diagnosis, and what was chosen from it, as lines and fields of the summary.

use resurf::{Cause, Choice, Diagnosis, Form, Signs};
use serde_json::{Value, json};

use crate::summary::{Summary, rounded};

impl Summary {
    pub fn add_diagnosis(&mut self, diagnosis: &Diagnosis) {
        let Diagnosis { diagonal, spacing, noise, bodies, cavities, sharp_edges, .. } = *diagnosis;
        let (form, in_words) = match diagnosis.form {
            Form::Closed => ("closed", "closed"),
            Form::Open => ("open", "open"),
            Form::Volume => ("volume", "a filled volume, not a surface"),
            _ => ("scatter", "lines, clumps or scraps, not a surface"),
        };
        let signs = diagnosis.signs.map(|signs| match signs {
            Signs::Outward => ("outward", "the normals face outwards"),
            Signs::Inward => ("inward", "the normals face inwards, and are turned"),
            _ => ("mixed", "the normals flip across the surface, and are not trusted"),
        });
        if !diagnosis.junk.is_empty() {
            self.line("junk", counts_in_words(&diagnosis.junk));
        }
        let roughness = if noise > 0.0 { format!("noise {}", rounded(noise)) } else { "no noise found".into() };
        self.line("object", format_args!("diagonal {}, spacing {}, {roughness}", rounded(diagonal), rounded(spacing)));
        let mut shape = vec![in_words.to_owned()];
        if matches!(diagnosis.form, Form::Closed | Form::Open) {
            shape.push(if bodies == 1 { "1 body".into() } else { format!("{bodies} bodies") });
            shape
                .extend((cavities > 0).then(|| format!("{cavities} cavit{}", if cavities == 1 { "y" } else { "ies" })));
            shape.extend((sharp_edges > 0.0).then(|| format!("sharp edges {} long", rounded(sharp_edges))));
        }
        self.line("shape", shape.join(", "));
        if let Some((_, in_words)) = signs {
            self.line("signs", in_words);
        }
        let [low, high] = diagnosis.bounds;
        let fields = json!({
            "junk": counts(&diagnosis.junk),
            "bbox_min": low.coords.as_slice(),
            "bbox_max": high.coords.as_slice(),
            "diagonal": diagonal,
            "spacing": spacing,
            "noise": noise,
            "form": form,
            "bodies": bodies,
            "cavities": cavities,
            "sharp_edges": sharp_edges,
            "normal_signs": signs.map(|(name, _)| name),
        });
        self.field("diagnosis", fields);
    }

    pub fn add_choices(&mut self, choices: &[Choice]) {
        choices.iter().for_each(|choice| self.line("chose", choice));
        let entry = |choice: &Choice| (choice.setting, json!({ "value": choice.value, "reason": choice.reason }));
        if !choices.is_empty() {
            self.field("choices", choices.iter().map(entry).collect::<Value>());
        }
    }

    /// Counts the points that the deviation leaves out.
    pub fn add_excluded(&mut self, warnings: &[resurf::Warning]) {
        let count = |warning: &resurf::Warning| match *warning {
            resurf::Warning::Excluded(cause, count) => Some((cause, count)),
            _ => None,
        };
        let excluded: Vec<_> = warnings.iter().filter_map(count).collect();
        if !excluded.is_empty() {
            self.line("left out", counts_in_words(&excluded));
        }
        self.field("left_out", counts(&excluded));
    }
}

fn counts(counts: &[(Cause, usize)]) -> Value {
    counts.iter().map(|&(cause, count)| (cause.name(), count)).collect()
}

fn counts_in_words(counts: &[(Cause, usize)]) -> String {
    counts.iter().map(|(cause, count)| format!("{cause}: {count}")).collect::<Vec<_>>().join("; ")
}
