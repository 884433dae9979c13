//! What a command prints when it is done, as text or as JSON.

use std::fmt::Display;

use resurf::bspline_core::Bounds;
use resurf::spline_brep::Deviation;
use resurf::{Input, Outcome, Point3, Warning};
use serde_json::{Value, json};

use crate::design::faces_by_type;

pub struct Summary {
    lines: Vec<(&'static str, String)>,
    fields: Value,
    /// Set if the tolerance was missed or the model has a flaw: what, and where.
    pub miss: Option<String>,
    /// Whether it must go to standard error, as the output went to standard output.
    pub is_displaced: bool,
}

impl Summary {
    pub fn of_scan(scan: &Input) -> Self {
        let Bounds { low, high } = Bounds::of(scan.points);
        let fields = json!({
            "points": scan.points.len(),
            "triangles": scan.triangles.len(),
            "bbox_min": low.coords.as_slice(),
            "bbox_max": high.coords.as_slice(),
            "seconds": {},
            "warnings": [],
        });
        let mut summary = Self { lines: Vec::new(), fields, miss: None, is_displaced: false };
        let triangles =
            if scan.triangles.is_empty() { String::new() } else { format!(", {} triangles", scan.triangles.len()) };
        let size = (high - low).iter().map(|&length| rounded(length)).collect::<Vec<_>>().join(" x ");
        summary.line("scan", format_args!("{} points{triangles}, {size}", scan.points.len()));
        summary
    }

    pub fn line(&mut self, label: &'static str, text: impl Display) {
        self.lines.push((label, text.to_string()));
    }

    pub fn field(&mut self, key: &str, value: impl Into<Value>) {
        self.fields[key] = value.into();
    }

    pub fn time(&mut self, stage: &str, seconds: f64) {
        self.fields["seconds"][stage] = seconds.into();
    }

    pub fn add_warning(&mut self, warning: impl Display) {
        if let Some(warnings) = self.fields["warnings"].as_array_mut() {
            warnings.push(warning.to_string().into());
        }
    }

    /// Appends another job's summary, whose JSON goes under `key`.
    pub fn append(&mut self, key: &str, other: Self) {
        self.lines.push(("", String::new()));
        self.lines.extend(other.lines);
        self.fields[key] = other.fields;
        self.miss = self.miss.take().into_iter().chain(other.miss).reduce(|first, second| first + "\n" + &second);
    }

    pub fn add_outcome(&mut self, outcome: &Outcome) {
        outcome.diagnosis.iter().for_each(|diagnosis| self.add_diagnosis(diagnosis));
        self.add_choices(&outcome.choices);
        let faces = outcome.model.faces().len();
        let control_points = outcome.model.control_point_count();
        let shape = match (&outcome.design, outcome.model.faces()) {
            (Some(design), _) => faces_by_type(design),
            (_, [face]) => format!(
                "1 face, {} control points",
                face.surface().net_size().map(|count| count.to_string()).join(" x ")
            ),
            _ => format!("{faces} faces, {control_points} control points"),
        };
        self.line("model", format_args!("{shape} ({})", outcome.method));
        outcome.design.iter().for_each(|design| self.add_design(design, &outcome.model));
        self.field("method", outcome.method);
        self.field("faces", faces);
        self.field("control_points", control_points);
        self.field("unit", outcome.model.unit().to_string());
        let seconds = outcome.seconds;
        for (stage, time) in [
            ("parameterize", seconds.parameterize),
            ("fit", seconds.fit),
            ("trim", seconds.trim),
            ("measure", seconds.measure),
        ] {
            self.time(stage, time);
        }
        self.add_excluded(&outcome.warnings);
        // A saved model is only measured.
        if outcome.method != "check" {
            self.field("sound", outcome.is_sound());
        }
        self.add_deviation(&outcome.deviation, outcome.tolerance, outcome.tolerance_reached, outcome.worst_point);
        let unfitted = outcome.warnings.iter().filter(|warning| matches!(warning, Warning::Unfitted { .. })).count();
        if unfitted > 0 {
            self.miss.get_or_insert(format!("the model is incomplete: regions without a face: {unfitted}"));
        }
        let shortfalls: Vec<_> = self.miss.take().into_iter().chain(outcome.warnings.iter().find_map(advice)).collect();
        self.miss = (!shortfalls.is_empty()).then(|| shortfalls.join("\n"));
    }

    /// `reached` is the least tolerance that would have been met.
    pub fn add_deviation(&mut self, deviation: &Deviation, tolerance: f64, reached: f64, worst: Point3<f64>) {
        let Deviation { rms, max, p99, within, .. } = *deviation;
        let is_met = reached <= tolerance;
        self.field("tolerance", tolerance);
        self.field("tolerance_met", is_met);
        self.field(
            "deviation",
            json!({ "rms": rms, "max": max, "p99": p99, "within": within, "worst_point": worst.coords.as_slice() }),
        );
        let [rms, max, p99, tolerance, reached] = [rms, max, p99, tolerance, reached].map(rounded);
        let percent = percent_below(within);
        self.line("deviation", format_args!("RMS {rms}, 99% within {p99}, worst {max}"));
        self.line(
            "tolerance",
            format_args!(
                "{tolerance} {}: {percent}% of the points are within it",
                if is_met { "met" } else { "MISSED" }
            ),
        );
        let place = place(&worst);
        self.miss = (!is_met).then(|| {
            format!(
                "tolerance {tolerance} missed: the model meets {reached}, and its worst point is {max} away at \
                 ({place}). Try a --tolerance above {reached}, or more --outliers."
            )
        });
    }

    /// Whether the closing message says this already.
    pub fn is_in_miss(&self, warning: &str) -> bool {
        self.miss.as_ref().is_some_and(|miss| miss.contains(warning))
    }

    pub fn lines(&self) -> &[(&'static str, String)] {
        &self.lines
    }

    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.fields["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str)
    }

    pub fn json(&self) -> &Value {
        &self.fields
    }

    pub fn text(&self) -> String {
        self.lines.iter().map(|(label, text)| format!("{label:<10} {text}").trim_end().to_owned() + "\n").collect()
    }
}

/// For a warning that means the model is not what was asked for, what to try.
fn advice(warning: &Warning) -> Option<String> {
    match warning {
        Warning::TooManyFaces { .. } => {
            Some(format!("{warning}. Try more, --fill-holes, or fewer creases with `resurf auto`."))
        }
        Warning::Fold(_) | Warning::Pleat(_) | Warning::Crossing(_) => {
            Some(format!("the model is not sound: {warning}, or try a larger --tolerance."))
        }
        _ => None,
    }
}

/// Coordinates to three decimals, or to four digits if that is more, so that survey coordinates still locate a spot.
pub fn place(point: &Point3<f64>) -> String {
    let coordinate = |&x: &f64| if x.abs() < 1.0 { rounded(x) } else { format!("{x:.3}") };
    point.iter().map(coordinate).collect::<Vec<_>>().join(", ")
}

/// A share as a percentage of two decimals, rounded down so that a miss never reads as 100%.
pub fn percent_below(share: f64) -> f64 {
    (share * 1e4).floor() / 100.0
}

/// A length to four significant digits.
pub fn rounded(length: f64) -> String {
    match length.abs() {
        0.0 => "0".into(),
        size if (1e-4..1e9).contains(&size) => format!("{length:.*}", (3.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{length:.3e}"),
    }
}
