//! The three ways to give points their (u, v).

use std::f64::consts::PI;

use resurf::dbs_param::{DbsOptions, dynamic_base_surface};
use resurf::scan_mesh::{self, Mesh};
use resurf::{Point2, Point3, Vector2, geodesic_grid, manifold_learn};
use resurf_examples::drawing::{BOLD, Colour, FINE, Scene};
use resurf_examples::{Fallible, boundary_of, mesh, scatter};

use crate::Panels;

pub fn base_surfaces() -> Fallible<Panels> {
    let dome = |u: f64, v: f64| Point3::new(u, v, 0.75 * (PI * u).sin() * (PI * v).sin());
    let points = scatter(5000, 0.0, |u, v| Some(dome(u, v)));
    let mut options = DbsOptions::default();
    options.boundary = Some(boundary_of(dome)?);
    options.gross_error_step = false;
    let sections: Vec<_> = (0..=10).map(|k| f64::from(k) / 10.0).collect();

    let mut panels = Vec::new();
    for (caption, iterations) in
        [("The start spans the border", 0), ("Its grid moves to the points", 3), ("It ends on them", 48)]
    {
        options.most_iterations = iterations;
        let base = dynamic_base_surface(&points, &options, None)?.parameterization.surface.ok_or("no surface")?;
        let mut scene = Scene::from(30.0, 24.0);
        scene.sheet(|u, v| base.point_at(u, v), 20, Colour::SKY);
        scene.grid(|u, v| base.point_at(u, v), [&sections; 2], Colour::INK);
        scene.dots(&points[..450], Colour::ORANGE);
        panels.push((caption.into(), scene));
    }
    Ok(panels)
}

pub fn isomap() -> Fallible<Panels> {
    let roll = |u: f64, v: f64| {
        let turn = (20.0 + 100.0 * u).sqrt();
        Point3::new(turn * turn.cos(), 18.0 * v, turn * turn.sin())
    };
    let points = scatter(3000, 0.0, |u, v| Some(roll(u, v)));
    let map = manifold_learn::isomap(&points, &Default::default(), None)?;

    let mut rolled = Scene::from(18.0, 14.0);
    let mut flat = Scene::flat();
    for (point, uv) in points.iter().zip(&map.parameterization.uv) {
        let band = Colour::nth(((point.xz().coords.norm_squared() - 20.0) * 0.06) as usize);
        rolled.dot(point, band);
        flat.dot(&to_size(uv, map.size), band);
    }
    Ok(vec![("Points on a rolled sheet".into(), rolled), ("The same points at their (u, v)".into(), flat)])
}

pub fn geodesic_grid() -> Fallible<Panels> {
    // A ring of a cone, meshed round its hole.
    let (points, triangles) = mesh([49, 8], |around, out| {
        let (sin, cos) = (2.0 * PI * around.fract()).sin_cos();
        let reach = 0.35 + out * (1.0 / sin.abs().max(cos.abs()) - 0.35);
        let angle = 1.25 * reach * cos;
        let radius = 2.0 - 0.75 * reach * sin;
        Point3::new(radius * angle.sin(), -radius * angle.cos(), -2.0 * radius)
    });
    let cone = scan_mesh::repair(&points, &triangles, &Default::default())?.mesh;
    let grid = geodesic_grid::parameterize(&cone, &Default::default(), None)?;
    let flat: Vec<_> = grid.parameterization.uv.iter().map(|uv| to_size(uv, grid.size)).collect();
    let unrolled = Mesh::new(flat.clone(), cone.triangles().to_vec())?;

    let draw = |mut scene: Scene, mesh: &Mesh, families: &[(usize, Colour)]| {
        scene.mesh(mesh, Colour::STONE);
        for &(axis, colour) in families {
            (1..20).for_each(|step| draw_level(&mut scene, mesh, |k| flat[k][axis] - 0.5 * f64::from(step), colour));
        }
        for side in mesh.border_loops().concat() {
            scene.line(&[mesh.tail(side), mesh.head(side)].map(|end| mesh.point(end)), Colour::GREY, FINE);
        }
        scene
    };
    let both = [(0, Colour::ORANGE), (1, Colour::BLUE)];
    Ok(vec![
        ("Parallel geodesics on a cone".into(), draw(Scene::from(15.0, 22.0), &cone, &both[..1])),
        ("A second family crosses them".into(), draw(Scene::from(15.0, 22.0), &cone, &both)),
        ("Unrolled, they are straight".into(), draw(Scene::flat(), &unrolled, &both)),
    ])
}

fn to_size(uv: &Point2<f64>, size: [f64; 2]) -> Point3<f64> {
    uv.coords.component_mul(&Vector2::from(size)).push(0.0).into()
}

/// Draws the line on which a value, given at the vertices, is zero.
fn draw_level(scene: &mut Scene, mesh: &Mesh, value: impl Fn(usize) -> f64, colour: Colour) {
    for face in mesh.faces() {
        let crossing = |side| {
            let ends = [mesh.tail(side), mesh.head(side)];
            let [from, to] = ends.map(|end| value(end.index()));
            (from * to < 0.0).then(|| mesh.point(ends[0]).lerp(&mesh.point(ends[1]), from / (from - to)))
        };
        scene.line(&face.half_edges().into_iter().filter_map(crossing).collect::<Vec<_>>(), colour, BOLD);
    }
}
