//! Each job beside the tool that a user would otherwise pick.

use resurf::{Point3, scan_io, scan_mesh};

use crate::programs::{Bench, IMPLICIT, ISOMAP, LINEAR_FIT, NORMALS, WHOLE_FIT, number};
use crate::{Fallible, data, duration, fastest, kernels};

const HEADING: &str = "| Work | Peer | Its time | Ours | Ratio |\n|---|---|--:|--:|--:|";

fn row(work: &str, peer: &str, theirs: f64, ours: f64) {
    println!("| {work} | {peer} | {} | {} | {:.1}× |", duration(theirs), duration(ours), theirs / ours);
}

pub fn jobs(bench: &Bench) -> Fallible {
    println!("{HEADING}");
    let ours = |arguments, stage| bench.resurf(arguments, stage, true).map(|(seconds, _)| seconds);

    let (seconds, fitted) = bench.resurf(WHOLE_FIT, None, true)?;
    row("Fit, 200,000 points", "G+Smo", bench.peer("gismo sheet-200k.ply sheet-200k.uv 40 5")?, seconds);
    let theirs = bench.peer("gismo sheet-1m.ply sheet-1m.uv 40 0")?;
    row("One solve, a million points", "G+Smo", theirs, ours(LINEAR_FIT, Some("fit"))?);
    row("Oriented normals, 200,000 points", "Open3D", bench.peer("normals sheet-200k.ply")?, ours(NORMALS, None)?);
    let theirs = bench.peer("isomap sheet-10k.ply")?;
    row("Isomap, 10,000 points", "scikit-learn", theirs, ours(ISOMAP, Some("parameterize"))?);
    let theirs = bench.peer("poisson head.ply poisson-mesh.ply")?;
    row("Closed mesh, 134,345 points", "Open3D", theirs, ours(IMPLICIT, None)?);

    println!("\nRMS of the fit: {:.5}, with noise of {}", number(&fitted["deviation"]["rms"])?, data::NOISE);
    let head = scan_io::read(bench.folder.join("head.ply"))?.points;
    let [rms, poisson] = ["head-mesh.ply", "poisson-mesh.ply"].map(|name| rms_from_mesh(bench, name, &head));
    println!("RMS of the closed mesh: {:.4}, and Screened Poisson's {:.4}", rms?, poisson?);
    Ok(())
}

pub fn kernels(bench: &Bench) -> Fallible {
    println!("{HEADING}");
    for (work, systems, rows) in [("Tridiagonal, a million unknowns", 1, 1_000_000), ("25,000 grid sections", 40, 40)] {
        let theirs = bench.peer(&format!("tridiagonal 1000000 {rows}"))?;
        row(work, "LAPACK", theirs, kernels::tridiagonal(1_000_000, systems, rows)?);
    }
    let projection = kernels::Projection::new(2000)?;
    let [theirs, seconds] = projection.beside_curvo()?;
    row("Projection, 2,000 points", "curvo", theirs.seconds, seconds.seconds);
    let path = bench.folder.join("sheet-1m.ply");
    scan_io::read(&path)?;
    let reading = fastest(5, || (), |()| scan_io::read(&path));
    row("Binary PLY, a million points", "Open3D", bench.peer("read sheet-1m.ply")?, reading);
    println!("\nRMS of the projections: {:.7}, and curvo's {:.7}", seconds.rms, theirs.rms);
    Ok(())
}

fn rms_from_mesh(bench: &Bench, name: &str, points: &[Point3<f64>]) -> Fallible<f64> {
    let scan = scan_io::read(bench.folder.join(name))?;
    let mesh = scan_mesh::repair(&scan.points, &scan.triangles, &Default::default())?.mesh;
    let feet = scan_mesh::FaceIndex::new(&mesh).closest_all(points);
    Ok((feet.iter().map(|foot| foot.distance.powi(2)).sum::<f64>() / points.len() as f64).sqrt())
}
