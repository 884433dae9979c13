//! Each job beside the tool that a user would otherwise pick.

use std::collections::BTreeMap;

use resurf::bspline_core::{KnotVector, Projector, Surface};
use resurf::{Point3, scan_io, scan_mesh};
use serde_json::Value;

use crate::programs::{Bench, IMPLICIT, LINEAR_FIT, NORMALS, Runs, WHOLE_FIT, numbers};
use crate::table::{Table, grouped, megabytes, rounded};
use crate::timing::{JOB_RUNS, Timing};
use crate::{Fallible, data};

/// The control points each way of every fit here.
const NET: usize = 40;
/// MeshLab is asked for about as many triangles as a light model has.
const DECIMATED: usize = 20_000;

pub fn fits(bench: &Bench) -> Fallible<Table> {
    let mut table = Table::new("Work | >G+Smo | >Ours | >Ratio | >Its RMS | >Our RMS");
    let mut row = |work: &str, (theirs, rms): &(Timing, f64), ours: Runs| -> Fallible {
        table.row(&[&work, theirs, &ours.timing, &theirs.over(&ours.timing), &digits(*rms), &digits(ours.rms()?)]);
        Ok(())
    };
    let corrected = gismo(bench, "sheet-200k", 5)?;
    row("200,000 points: ours finds (u, v) and fits 64,000 of them", &corrected, bench.resurf(WHOLE_FIT)?)?;
    let on_all = bench.resurf(&format!("{WHOLE_FIT} --uv sheet-200k.uv --corrections 5"))?;
    row("200,000 points: ours is given (u, v) too and fits all", &corrected, on_all)?;
    let linear = bench.resurf_with(LINEAR_FIT, Some("fit"), true)?;
    row("One solve for all of a million points, given (u, v)", &gismo(bench, "sheet-1m", 0)?, linear)?;
    Ok(table)
}

/// To four digits, as the fits differ by less than the noise.
fn digits(rms: f64) -> String {
    format!("{rms:.6}")
}

/// G+Smo's time, and the true distance of the points from its surface.
fn gismo(bench: &Bench, name: &str, corrections: u32) -> Fallible<(Timing, f64)> {
    let Runs { timing, said } = bench.peer("gismo", JOB_RUNS, &format!("{name}.ply {name}.uv {NET} {corrections}"))?;
    let net: Vec<[f64; 3]> = serde_json::from_value(said["control_points"].clone())?;
    let knots = KnotVector::uniform(3, NET)?;
    // G+Smo lists its net with u running fastest.
    let surface = Surface::new(knots.clone(), knots, resurf::to_points(&net))?.transposed();
    let points = scan_io::read(bench.folder.join(name).with_extension("ply"))?.points;
    let uv = scan_io::read_uv(bench.folder.join(name).with_extension("uv"))?;
    Ok((timing, rms(&Projector::new(&surface).project_each_from(&points, |k| uv[k], |_, foot| foot.distance))))
}

pub fn clouds(bench: &Bench) -> Fallible<Table> {
    let mut table = Table::new("Work | Peer | >Its time | >Ours | >Ratio");
    let mut row = |work: &str, peer: &str, theirs: Runs, ours: Runs| {
        table.row(&[&work, &peer, &theirs.timing, &ours.timing, &theirs.timing.over(&ours.timing)]);
    };
    row(
        "Oriented normals, 200,000 points",
        "Open3D",
        bench.peer("normals", JOB_RUNS, "sheet-200k.ply")?,
        bench.resurf(NORMALS)?,
    );
    let ours =
        bench.resurf_with("fit sheet-10k.ply -o out.step --net 12x12 --param isomap", Some("parameterize"), true)?;
    row("Isomap, 10,000 points", "scikit-learn", bench.peer("isomap", JOB_RUNS, "sheet-10k.ply")?, ours);
    Ok(table)
}

pub fn closed(bench: &Bench) -> Fallible<Table> {
    bench.resurf("normals head.ply -o oriented-head.ply")?;
    let head = scan_io::read(bench.folder.join("head.ply"))?.points;
    let theirs = bench.peer("poisson", JOB_RUNS, "head.ply poisson-mesh.ply")?;
    let their_mesh = described(bench, "poisson-mesh.ply", &head)?;
    let mut table = Table::new("Work | >Open3D | >Ours | >Ratio | Its mesh | Our mesh");
    for (work, theirs, arguments) in [
        (
            "From oriented points: Screened Poisson alone",
            &theirs.timing,
            &*IMPLICIT.replace(" head.ply", " oriented-head.ply"),
        ),
        (
            "From bare points: with normals on both sides",
            &Timing::new(numbers(&theirs.said["with_normals"])?),
            IMPLICIT,
        ),
    ] {
        let ours = bench.resurf(arguments)?.timing;
        table.row(&[
            &work,
            theirs,
            &ours,
            &theirs.over(&ours),
            &their_mesh,
            &described(bench, "head-mesh.ply", &head)?,
        ]);
    }
    Ok(table)
}

/// The size of a mesh, and the true distance of the points from it.
fn described(bench: &Bench, name: &str, points: &[Point3<f64>]) -> Fallible<String> {
    let scan = scan_io::read(bench.folder.join(name))?;
    let mesh = scan_mesh::repair(&scan.points, &scan.triangles, &Default::default())?.mesh;
    let distances: Vec<_> =
        scan_mesh::FaceIndex::new(&mesh).closest_all(points).iter().map(|foot| foot.distance).collect();
    Ok(format!("{} triangles, RMS {}", grouped(scan.triangles.len()), rounded(rms(&distances))))
}

fn rms(distances: &[f64]) -> f64 {
    (distances.iter().map(|distance| distance * distance).sum::<f64>() / distances.len() as f64).sqrt()
}

pub fn solids(bench: &Bench) -> Fallible<Table> {
    let triangles = data::write_pebble(&bench.folder.join("pebble.ply"), data::LARGE_MESH)?;
    let theirs = bench.peer("decimate", JOB_RUNS, &format!("pebble.ply {DECIMATED}"))?.timing;
    let mut table = Table::new("Job | >Triangles | >MeshLab | >Ours | >Ratio | >Our peak memory | We make");
    for job in ["auto", "convert"] {
        let arguments = format!("{job} pebble.ply -o out.step");
        let ours = bench.resurf(&arguments)?;
        table.row(&[
            &format!("`{job}`"),
            &grouped(triangles),
            &theirs,
            &ours.timing,
            &theirs.over(&ours.timing),
            &megabytes(bench.peak_bytes(&arguments)?),
            &format!("A G1 solid of {}", ours.model()),
        ]);
    }
    Ok(table)
}

pub fn exports(bench: &Bench) -> Fallible<Table> {
    let triangles = data::write_bush(&bench.folder.join("bush.stl"))?;
    let theirs = bench.peer("mesh2cad", JOB_RUNS, "bush.stl mesh2cad.step")?;
    let ours = bench.resurf("part bush.stl -o out.step")?;
    let mut table = Table::new(">Triangles | >mesh2cad | >Ours | >Ratio | Its faces | Our faces");
    table.row(&[
        &grouped(triangles),
        &theirs.timing,
        &ours.timing,
        &theirs.timing.over(&ours.timing),
        &by_type(&theirs.said["faces"])?,
        &by_type(&ours.said["part"]["face_types"])?,
    ]);
    Ok(table)
}

fn by_type(counts: &Value) -> Fallible<String> {
    let mut faces: BTreeMap<String, usize> = serde_json::from_value(counts.clone())?;
    faces.retain(|_, count| *count > 0);
    let types: Vec<_> = faces.iter().map(|(kind, &count)| format!("{kind} {}", grouped(count))).collect();
    Ok(format!("{}: {}", grouped(faces.values().sum()), types.join(", ")))
}
