//! How time and memory follow the size of the scan, the threads and the vector width.

use std::path::Path;

use crate::programs::{Bench, IMPLICIT, LINEAR_FIT, NORMALS, WHOLE_FIT};
use crate::table::{Table, grouped, megabytes, rounded};
use crate::{Fallible, data};

/// About the triangles of an ordinary scanned model.
const ORDINARY_MESH: usize = 40_000;

/// Writes a scan of about a size, and returns its true size.
type Generate = fn(&Path, usize) -> Fallible<usize>;

pub fn growth(bench: &Bench) -> Fallible<Table> {
    let sheet: Generate = |path, count| Ok(data::write_ply(path, &data::sheet(count).0).map(|()| count)?);
    let mapped_sheet: Generate = |path, count| {
        let (points, uv) = data::sheet(count);
        data::write_uv(&path.with_extension("uv"), &uv)?;
        Ok(data::write_ply(path, &points).map(|()| count)?)
    };
    let bracket: Generate =
        |path, count| Ok(data::write_ply(path, &resurf::samples::bracket_cloud(count, data::NOISE)).map(|()| count)?);
    let mut table = Table::new("Job | >Size | Model | >RMS | >Time | >Growth | >Peak memory | >Growth");
    for (job, command, generate, largest, unit) in [
        ("`convert`, the pebble", "convert", data::write_pebble as Generate, data::LARGE_MESH, "triangles"),
        ("`part`, the bracket", "part", bracket, 1_000_000, "points"),
        ("`fit`, the sheet", "fit --net 40x40", sheet, 10_000_000, "points"),
        ("`fit` to all points, given (u, v)", "fit --net 40x40 --uv grown.uv", mapped_sheet, 10_000_000, "points"),
    ] {
        let mut before = None;
        for wanted in [largest / 10, largest] {
            let size = generate(&bench.folder.join("grown.ply"), wanted)?;
            let arguments = format!("{command} grown.ply -o out.step");
            let runs = bench.resurf(&arguments)?;
            let costs = [runs.timing.median(), bench.peak_bytes(&arguments)?];
            let growth =
                |k: usize| before.map_or(String::new(), |it: [f64; 2]| format!("{}×", rounded(costs[k] / it[k])));
            let size = format!("{} {unit}", grouped(size));
            let memory = megabytes(costs[1]);
            table.row(&[
                &job,
                &size,
                &runs.model(),
                &rounded(runs.rms()?),
                &runs.timing,
                &growth(0),
                &memory,
                &growth(1),
            ]);
            before = Some(costs);
        }
    }
    Ok(table)
}

pub fn threads_and_simd(bench: &Bench) -> Fallible<Table> {
    let triangles = data::write_pebble(&bench.folder.join("small-pebble.ply"), ORDINARY_MESH)?;
    let mut table = Table::new("Work | >One thread | >Two threads | >Gain | >Two, no SIMD | >Gain of SIMD");
    for (work, arguments, stage) in [
        (&*format!("`auto`, {} triangles", grouped(triangles)), "auto small-pebble.ply -o out.step", None),
        ("`fit`, 200,000 points", WHOLE_FIT, None),
        ("One solve, a million points", LINEAR_FIT, Some("fit")),
        ("`normals`, 200,000 points", NORMALS, None),
        ("`implicit`, the head", IMPLICIT, None),
    ] {
        let time = |threads: u8, has_simd| {
            bench.resurf_with(&format!("{arguments} --threads {threads}"), stage, has_simd).map(|runs| runs.timing)
        };
        let one = time(1, true)?;
        let two = time(2, true)?;
        let scalar = time(2, false)?;
        table.row(&[&work, &one, &two, &one.over(&two), &scalar, &scalar.over(&two)]);
    }
    Ok(table)
}
