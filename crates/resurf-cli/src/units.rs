//! A scan's unit, and the warnings that depend on it.

use resurf::bspline_core::Bounds;
use resurf::scan_io::{Format, Scan};
use resurf::spline_brep::{Model, Unit};

use crate::summary::rounded;

/// In metres.
const KILOMETRE: f64 = 1000.0;
/// How far from the origin the most limited CAD kernels reach, roughly.
const KERNEL_REACH: f64 = KILOMETRE;

/// The unit that a scan's file states, or else that its format is normally in.
pub fn usual_unit(scan: &Scan) -> Unit {
    let is_survey = matches!(scan.format, Format::Las | Format::Ptx);
    resurf::Input::from(scan).unit.unwrap_or(if is_survey { Unit::Metre } else { Unit::Millimetre })
}

/// Why the usual unit is probably wrong.
pub fn doubt(scan: &Scan) -> Option<String> {
    if let Some(metres) = scan.metres_per_unit {
        let label = usual_unit(scan);
        let warning = format!("the file's unit is {metres} m long, which no model can have; it is labelled {label}");
        return Unit::of_length(metres).is_none().then_some(warning);
    }
    let width = Bounds::of(&scan.points).extent().max();
    (usual_unit(scan) == Unit::Millimetre && width > 0.0 && width < 1.0).then(|| {
        let size = format!("the object would be only {} mm across", rounded(width));
        format!("the file states no unit, and {size}; it is probably in metres (--unit m)")
    })
}

pub fn far_from_origin(model: &Model, is_recentred: bool) -> Option<String> {
    let points = model.faces().iter().flat_map(|face| face.surface().control_points());
    let reach = points.map(|point| point.coords.amax()).fold(0.0, f64::max) * model.unit().metres();
    let advice = if is_recentred { "check --unit" } else { "--recentre moves it to the origin" };
    (reach > KERNEL_REACH).then(|| {
        let place = format!("the model reaches {} km from the origin", rounded(reach / KILOMETRE));
        format!("{place}, and some CAD systems hold only about a kilometre; {advice}")
    })
}
