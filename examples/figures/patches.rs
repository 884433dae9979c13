//! Networks of patches over a closed mesh.

use resurf::bspline_core::Surface;
use resurf::g1_bezier::{self, Construction, Network};
use resurf::quad_layout::{self, Layout, Side};
use resurf::scan_mesh::{self, FaceId, Mesh};
use resurf::{Point3, Vector3, cross_field};
use resurf_examples::drawing::{BOLD, Colour, FINE, Scene};
use resurf_examples::{Fallible, mesh};

use crate::Panels;

/// A cube's six sides, blown up into a bean, with their layout.
fn bean() -> Fallible<(Mesh, Layout)> {
    let mut points = Vec::new();
    let mut triangles = Vec::new();
    for side in 0..6 {
        let (more_points, more_triangles) = mesh([17, 17], |u, v| {
            let mut on_cube = [u - 0.5, v - 0.5, if side < 3 { 0.5 } else { -0.5 }];
            on_cube.rotate_left(side % 3);
            let [x, y, z] = Vector3::from(on_cube).normalize().into();
            let girth = 0.75 + 0.55 * x * x;
            Point3::new(1.5 * x, girth * y, girth * z + 0.35 * x * x)
        });
        triangles.extend(more_triangles.iter().map(|corners| corners.map(|corner| corner + points.len() as u32)));
        points.extend(more_points);
    }
    let bean = scan_mesh::repair(&points, &triangles, &Default::default())?.mesh;
    let layout = quad_layout::aligned(&bean, &Default::default(), None)?;
    Ok((bean, layout))
}

fn view() -> Scene {
    Scene::from(20.0, 25.0).of_solids()
}

/// Draws the four sides of a surface over the unit square, where they are seen.
fn draw_sides(scene: &mut Scene, at: impl Fn(f64, f64) -> Point3<f64>, chords: u32, colour: Colour, width: u32) {
    for side in 0..4 {
        // Each side runs anticlockwise, with `inward` to its left.
        let on_side = |t: f64, inward: f64| {
            let [u, v] = [[t, inward], [1.0 - inward, t], [1.0 - t, 1.0 - inward], [inward, 1.0 - t]][side];
            at(u, v)
        };
        for chord in 0..chords {
            let [from, to] = [chord, chord + 1].map(|k| f64::from(k) / f64::from(chords));
            let ends = [on_side(from, 0.0), on_side(to, 0.0)];
            if scene.faces(&(ends[1] - ends[0]).cross(&(on_side(from, 0.1) - ends[0]))) {
                scene.line(&ends, colour, width);
            }
        }
    }
}

fn on_quad(mesh: &Mesh, layout: &Layout, quad: usize) -> impl Fn(f64, f64) -> Point3<f64> + Copy {
    move |u, v| {
        let (face, weights) = layout.on_mesh(Side { quad, k: 0 }.site(u, v));
        mesh.point_at(face, weights)
    }
}

fn on_patch(patch: &Surface) -> impl Fn(f64, f64) -> Point3<f64> + Copy {
    let [[u0, u1], [v0, v1]] = [patch.u_knots().domain(), patch.v_knots().domain()];
    move |u, v| patch.point_at(u0 + u * (u1 - u0), v0 + v * (v1 - v0))
}

fn quads(mesh: &Mesh, layout: &Layout) -> Scene {
    let mut scene = view();
    for quad in 0..layout.quads().len() {
        scene.sheet(on_quad(mesh, layout, quad), 7, Colour::nth(quad));
        draw_sides(&mut scene, on_quad(mesh, layout, quad), 7, Colour::INK, BOLD);
    }
    scene
}

pub fn field() -> Fallible<Panels> {
    let (bean, _) = bean()?;
    let field = cross_field::smoothest(&bean, &Default::default(), None)?;
    let mut triangles = view();
    triangles.mesh(&bean, Colour::STONE);
    let mut crosses = view();
    let cross = |scene: &mut Scene, middle: Point3<f64>, face: FaceId, colour: Colour, width: u32| {
        if scene.faces(&bean.face_normal(face)) {
            field
                .directions(face)
                .iter()
                .for_each(|way| scene.line(&[middle - 0.05 * way, middle + 0.05 * way], colour, width));
        }
    };
    bean.faces()
        .step_by(4)
        .for_each(|face| cross(&mut crosses, bean.point_at(face, [1.0 / 3.0; 3]), face, Colour::BLUE, FINE));
    for side in field.singularities().iter().filter_map(|own| bean.outgoing(own.vertex).next()) {
        cross(&mut crosses, bean.point(bean.tail(side)), side.face(), Colour::ORANGE, 2 * BOLD);
    }
    Ok(vec![
        (format!("{} triangles", bean.triangles().len()), triangles),
        (format!("The field, with {} singularities", field.singularities().len()), crosses),
    ])
}

pub fn layout() -> Fallible<Panels> {
    let (bean, layout) = bean()?;
    let mut triangles = view();
    triangles.mesh(&bean, Colour::STONE);
    let mut square = view();
    for quad in 0..layout.quads().len() {
        square.sheet(on_quad(&bean, &layout, quad), 7, Colour::STONE);
        draw_sides(&mut square, on_quad(&bean, &layout, quad), 7, Colour::GREY, FINE);
    }
    let middle = |quad: usize| (on_quad(&bean, &layout, quad)(0.5, 0.5) - Point3::new(0.5, -3.0, 1.5)).norm();
    let nearest = (0..layout.quads().len()).min_by(|&a, &b| middle(a).total_cmp(&middle(b))).ok_or("no quads")?;
    let fifths = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0];
    square.grid(on_quad(&bean, &layout, nearest), [&fifths; 2], Colour::ORANGE);
    draw_sides(&mut square, on_quad(&bean, &layout, nearest), 7, Colour::ORANGE, BOLD);
    Ok(vec![
        (format!("{} triangles", bean.triangles().len()), triangles),
        (format!("{} quads", layout.quads().len()), quads(&bean, &layout)),
        ("Each is a map of the unit square".into(), square),
    ])
}

fn network(bean: &Mesh, layout: &Layout, construction: Construction, tolerance: f64) -> Fallible<Network> {
    let mut options = g1_bezier::Options::default();
    options.construction = construction;
    options.tolerance = Some(tolerance);
    Ok(g1_bezier::fit(bean, layout, &options, None)?.network)
}

fn patches(network: &Network, seams: Option<Colour>) -> Scene {
    let mut scene = view();
    let facets = (1600.0 / network.patches().len() as f64).sqrt().ceil() as u32;
    for patch in network.patches() {
        scene.sheet(on_patch(&patch.surface), facets, Colour::SKY);
        if let Some(colour) = seams {
            draw_sides(&mut scene, on_patch(&patch.surface), facets, colour, FINE);
        }
    }
    scene
}

pub fn gluing() -> Fallible<Panels> {
    let (bean, layout) = bean()?;
    let network = network(&bean, &layout, Construction::Gluing, 0.01)?;
    Ok(vec![
        ("The layout".into(), quads(&bean, &layout)),
        (format!("{} patches", network.patches().len()), patches(&network, Some(Colour::INK))),
        ("No seam shows in the shading".into(), patches(&network, None)),
    ])
}

pub fn normal_curves() -> Fallible<Panels> {
    let (bean, layout) = bean()?;
    let network = network(&bean, &layout, Construction::NormalCurves, 0.03)?;
    let mut curves = view();
    for patch in network.patches() {
        let at = on_patch(&patch.surface);
        draw_sides(&mut curves, at, 4, Colour::BLUE, BOLD);
        let [[u0, u1], [v0, v1]] = [patch.surface.u_knots().domain(), patch.surface.v_knots().domain()];
        for [u, v] in [[0.5, 0.0], [0.5, 1.0], [0.0, 0.5], [1.0, 0.5]] {
            let normal = patch.surface.normal_at(u0 + u * (u1 - u0), v0 + v * (v1 - v0)).ok_or("a singular patch")?;
            if curves.faces(&normal) {
                curves.line(&[at(u, v), at(u, v) + 0.15 * normal], Colour::ORANGE, FINE + 1);
            }
        }
    }
    Ok(vec![
        ("First the curves, with normals along them".into(), curves),
        ("Then a patch within each four".into(), patches(&network, Some(Colour::INK))),
    ])
}
