//! An angle bracket as a designer would draw it: two legs, a bend, two countersunk holes and a bored boss.

use std::f64::consts::FRAC_PI_4;

use analytic::Primitive;
use bspline_core::{Point3, Vector3};
use scan_mesh::Mesh;
use spline_brep::Model;

use super::drawing::{Drawing, Ring};

/// In millimetres. A leg's length is taken from the outside of the other.
const LENGTH: f64 = 64.0;
const HALF_WIDTH: f64 = 25.0;
const THICKNESS: f64 = 8.0;
/// The radii of the outside of the bend, and of the corners.
const BEND: f64 = 14.0;
const CORNER: f64 = 10.0;
/// How far the holes are along their legs, and the screw holes from the middle.
const HOLES_AT: f64 = 44.0;
const SCREWS_ASIDE: f64 = 13.0;
const SCREW_RADIUS: f64 = 4.5;
const COUNTERSINK: f64 = 2.5;
const BORE_RADIUS: f64 = 8.0;
const BOSS_RADIUS: f64 = 13.0;
const BOSS_TOP: f64 = 15.0;
const BOSS_FILLET: f64 = 3.0;
/// The mesh's triangles keep this close to the faces, as a fine export's do.
const CHORD: f64 = 0.02;
/// Edges lie on their faces to rounding, which is far below this.
const GAP: f64 = 1e-4;

/// A bracket 64 mm long, meshed as a CAD program exports it: every vertex lies on the design.
///
/// Its 22 faces are 9 planes, 10 cylinders, 2 cones and a torus. Two countersunk holes of 9 mm run along z at
/// (44, ±13), and a bore of 16 mm runs along x at a height of 44.
pub fn bracket() -> Mesh {
    let mesh = design().tessellate(CHORD).expect("the design is sound");
    Mesh::new(mesh.points, mesh.triangles).expect("a solid's triangles are a manifold")
}

/// The same [`bracket`] as `count` points, spread evenly, with Gaussian `noise` in millimetres in each coordinate.
pub fn bracket_cloud(count: usize, noise: f64) -> Vec<Point3<f64>> {
    super::scatter::over(&design(), CHORD, count, noise)
}

/// The upright leg is the flat one, turned half round the line between them.
#[derive(Clone, Copy)]
enum Leg {
    Flat,
    Upright,
}

impl Leg {
    /// A place along the leg, across it, and above its outside.
    fn at(self, along: f64, across: f64, up: f64) -> Point3<f64> {
        match self {
            Self::Flat => Point3::new(along, across, up),
            Self::Upright => Point3::new(up, -across, along),
        }
    }

    fn up(self) -> Vector3<f64> {
        self.at(0.0, 0.0, 1.0).coords
    }

    /// Anticlockwise from above, from the bend to the tip and back.
    fn outline(self, up: f64) -> [Point3<f64>; 6] {
        let half = [(BEND, HALF_WIDTH), (LENGTH - CORNER, HALF_WIDTH), (LENGTH, HALF_WIDTH - CORNER)];
        let corner = |k: usize, side: f64| self.at(half[k].0, side * half[k].1, up);
        [corner(0, -1.0), corner(1, -1.0), corner(2, -1.0), corner(2, 1.0), corner(1, 1.0), corner(0, 1.0)]
    }
}

fn design() -> Model {
    let mut drawing = Drawing::default();
    let screws = [-SCREWS_ASIDE, SCREWS_ASIDE].map(|across| screw_hole(&mut drawing, Leg::Flat, across));
    draw_leg(&mut drawing, Leg::Flat, &screws);
    let boss = boss(&mut drawing, Leg::Upright);
    draw_leg(&mut drawing, Leg::Upright, &[boss]);
    draw_bend_and_sides(&mut drawing);
    drawing.finish(GAP).expect("the faces meet")
}

/// `holes` are the rings in its upper and its lower face.
fn draw_leg(drawing: &mut Drawing, leg: Leg, holes: &[[Ring; 2]]) {
    let [low, high] = [0.0, THICKNESS].map(|up| leg.outline(up));
    let wall = |k: usize| [low[k], low[k + 1], high[k + 1], high[k]];
    for (k, side) in [(1, -1.0), (3, 1.0)] {
        let centre = |up: f64| leg.at(LENGTH - CORNER, side * (HALF_WIDTH - CORNER), up);
        drawing.arc(low[k], low[k + 1], centre(0.0));
        drawing.arc(high[k], high[k + 1], centre(THICKNESS));
        drawing.face(Primitive::cylinder(centre(0.0), leg.up(), CORNER), false, &wall(k), &[]);
    }
    drawing.face(Primitive::plane(low[2], leg.at(1.0, 0.0, 0.0).coords), false, &wall(2), &[]);
    let upper: Vec<_> = holes.iter().map(|rings| (rings[0], false)).collect();
    drawing.face(Primitive::plane(high[0], leg.up()), false, &high, &upper);
    let lower: Vec<_> = holes.iter().map(|rings| (rings[1], true)).collect();
    let clockwise: Vec<_> = low.into_iter().rev().collect();
    drawing.face(Primitive::plane(low[0], -leg.up()), false, &clockwise, &lower);
}

fn draw_bend_and_sides(drawing: &mut Drawing) {
    for (leg, other) in [(Leg::Flat, Leg::Upright), (Leg::Upright, Leg::Flat)] {
        let [low, high] = [0.0, THICKNESS].map(|up| leg.outline(up));
        let [other_low, other_high] = [0.0, THICKNESS].map(|up| other.outline(up));
        let centre = leg.at(BEND, -HALF_WIDTH, BEND);
        drawing.arc(low[0], other_low[5], centre);
        drawing.arc(high[0], other_high[5], centre);
        let side = [low[0], low[1], high[1], high[0], other_high[5], other_high[4], other_low[4], other_low[5]];
        drawing.face(Primitive::plane(centre, leg.at(0.0, -1.0, 0.0).coords), false, &side, &[]);
    }
    let bend = |radius: f64| Primitive::cylinder(Point3::new(BEND, 0.0, BEND), Vector3::y(), radius);
    let [flat, upright] = [Leg::Flat, Leg::Upright].map(|leg| leg.outline(THICKNESS));
    drawing.face(bend(BEND - THICKNESS), true, &[flat[0], flat[5], upright[0], upright[5]], &[]);
    let [flat, upright] = [Leg::Flat, Leg::Upright].map(|leg| leg.outline(0.0));
    drawing.face(bend(BEND), false, &[flat[5], flat[0], upright[5], upright[0]], &[]);
}

fn screw_hole(drawing: &mut Drawing, leg: Leg, across: f64) -> [Ring; 2] {
    let at = |up: f64| leg.at(HOLES_AT, across, up);
    let throat = THICKNESS - COUNTERSINK;
    let profile = [(SCREW_RADIUS + COUNTERSINK, THICKNESS), (SCREW_RADIUS, throat), (SCREW_RADIUS, 0.0)];
    let rings = profile.map(|(radius, up)| drawing.ring(at(up), leg.up(), radius));
    drawing.band(Primitive::cone(at(throat), leg.up(), SCREW_RADIUS, FRAC_PI_4), true, rings[0], rings[1]);
    drawing.band(Primitive::cylinder(at(0.0), leg.up(), SCREW_RADIUS), true, rings[1], rings[2]);
    [rings[0], rings[2]]
}

fn boss(drawing: &mut Drawing, leg: Leg) -> [Ring; 2] {
    let at = |up: f64| leg.at(HOLES_AT, 0.0, up);
    let foot = BOSS_RADIUS + BOSS_FILLET;
    let neck = THICKNESS + BOSS_FILLET;
    let profile =
        [(foot, THICKNESS), (BOSS_RADIUS, neck), (BOSS_RADIUS, BOSS_TOP), (BORE_RADIUS, BOSS_TOP), (BORE_RADIUS, 0.0)];
    let rings = profile.map(|(radius, up)| drawing.ring(at(up), leg.up(), radius));
    drawing.band(Primitive::torus(at(neck), leg.up(), foot, BOSS_FILLET), true, rings[0], rings[1]);
    drawing.band(Primitive::cylinder(at(0.0), leg.up(), BOSS_RADIUS), false, rings[1], rings[2]);
    drawing.band(Primitive::plane(at(BOSS_TOP), leg.up()), false, rings[2], rings[3]);
    drawing.band(Primitive::cylinder(at(0.0), leg.up(), BORE_RADIUS), true, rings[3], rings[4]);
    [rings[0], rings[4]]
}
