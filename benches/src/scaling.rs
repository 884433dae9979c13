//! How time and memory follow the points, the threads and the vector width.

use crate::programs::{Bench, IMPLICIT, LINEAR_FIT, NORMALS, WHOLE_FIT};
use crate::{Fallible, data, duration};

pub fn growth(bench: &Bench) -> Fallible {
    data::write_ply(&bench.folder.join("sheet-10m.ply"), &data::sheet(10_000_000).0)?;
    println!("| Points | Time | Peak memory | Bytes a point |\n|--:|--:|--:|--:|");
    for millions in [1, 10] {
        let arguments = format!("fit sheet-{millions}m.ply -o out.step --net 40x40");
        let (time, megabytes) =
            (duration(bench.resurf(&arguments, None, true)?.0), bench.peak_bytes(&arguments)? / 1e6);
        println!("| {millions} million | {time} | {megabytes:.0} MB | {:.0} |", megabytes / f64::from(millions));
    }
    Ok(())
}

pub fn parts(bench: &Bench) -> Fallible {
    println!("| Points | Faces | Time | Peak memory |\n|--:|--:|--:|--:|");
    for (label, count) in [("100,000", 100_000), ("1,000,000", 1_000_000)] {
        data::write_ply(&bench.folder.join("bracket.ply"), &resurf::samples::bracket_cloud(count, data::NOISE))?;
        let arguments = "part bracket.ply -o out.step";
        let (seconds, summary) = bench.resurf(arguments, None, true)?;
        let megabytes = bench.peak_bytes(arguments)? / 1e6;
        println!("| {label} | {} | {} | {megabytes:.0} MB |", summary["faces"], duration(seconds));
    }
    Ok(())
}

pub fn threads_and_simd(bench: &Bench) -> Fallible {
    println!("| Work | One thread | Two threads | Gain | Two, no SIMD | Gain of SIMD |\n|---|--:|--:|--:|--:|--:|");
    for (work, arguments, stage) in [
        ("Fit", WHOLE_FIT, None),
        ("One solve", LINEAR_FIT, Some("fit")),
        ("Oriented normals", NORMALS, None),
        ("Closed mesh", IMPLICIT, None),
    ] {
        let time = |threads: u8, has_simd| bench.resurf(&format!("{arguments} --threads {threads}"), stage, has_simd);
        let (one, two, scalar) = (time(1, true)?.0, time(2, true)?.0, time(2, false)?.0);
        let ([a, b, c], threading, simd) = ([one, two, scalar].map(duration), one / two, scalar / two);
        println!("| {work} | {a} | {b} | {threading:.2}× | {c} | {simd:.2}× |");
    }
    Ok(())
}
