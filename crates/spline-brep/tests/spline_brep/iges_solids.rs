//! IGES solids read back by the standard's tables: their topology, and their edges against their surfaces.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use analytic::{Point3, Primitive, Vector3};
use approx::assert_abs_diff_eq;
use nalgebra::{Matrix3x4, Similarity3};
use spline_brep::{Builder, EdgeCurve, Geometry, Model};

use crate::iges_reader::{entities, on_curve, written};
use crate::sewn::analytic_solids;
use crate::shapes::solid;

struct File {
    entities: BTreeMap<usize, Vec<f64>>,
    /// The directory's lines, each as its nine fields.
    directory: Vec<Vec<usize>>,
}

impl File {
    fn of(model: &Model) -> Self {
        let fields = |line: &str| (0..9).map(|k| line[8 * k..][..8].trim().parse().unwrap_or(0)).collect();
        let directory = written(model).lines().filter(|line| &line[72..73] == "D").map(fields).collect();
        Self { entities: entities(model), directory }
    }

    fn at(&self, pointer: f64) -> &[f64] {
        &self.entities[&(pointer as usize)]
    }

    fn all(&self, kind: f64) -> Vec<&[f64]> {
        self.entities.values().filter(|entity| entity[0] == kind).map(Vec::as_slice).collect()
    }

    fn vector(&self, pointer: f64) -> Vector3<f64> {
        Vector3::from_column_slice(&self.at(pointer)[1..4])
    }

    /// Entity 100, 104, 110 or 126 at a share of its range.
    fn on_curve(&self, pointer: f64, share: f64) -> Vector3<f64> {
        let curve = self.at(pointer);
        let on_conic = |[a, b]: [f64; 2], ends: &[f64]| {
            let [start, end] = [0, 2].map(|k| (ends[k + 1] / b).atan2(ends[k] / a));
            let angle = start + share * (if end > start { end - start } else { end - start + TAU });
            let matrix = self.at(self.directory[pointer as usize - 1][6] as f64);
            Matrix3x4::from_row_slice(&matrix[1..]) * Vector3::new(a * angle.cos(), b * angle.sin(), 0.0).push(1.0)
        };
        match curve[0] as usize {
            100 => on_conic([curve[4].hypot(curve[5]); 2], &curve[4..]),
            104 => on_conic([1, 3].map(|k| (-curve[6] / curve[k]).sqrt()), &curve[8..]),
            110 => self.vector(pointer).lerp(&Vector3::from_column_slice(&curve[4..]), share),
            _ => on_curve(curve, share.min(1.0 - 1e-13)).coords,
        }
    }

    /// How far a point is from entity 120 (of an arc) or 190 to 198, on the side of its normal.
    fn height(&self, pointer: f64, point: Vector3<f64>) -> f64 {
        let surface = self.at(pointer);
        let offset = point - self.vector(surface[1]);
        let about = |axis: Vector3<f64>| (offset.cross(&axis).norm(), offset.dot(&axis));
        match surface[0] as usize {
            196 => offset.norm() - surface[2],
            120 => {
                let axis = (self.on_curve(surface[1], 1.0) - self.vector(surface[1])).normalize();
                let radius = self.at(surface[2])[4];
                let [start, middle, end] = [0.0, 0.5, 1.0].map(|share| self.on_curve(surface[2], share));
                let ring = (middle - self.vector(surface[1])).norm() - radius;
                let (out, up) = about(axis);
                // The normal is the profile's tangent across the way of the turn.
                ((out - ring).hypot(up) - radius) * (start - end).dot(&axis).signum()
            }
            kind => match (kind, about(self.vector(surface[2]))) {
                (190, (_, up)) => up,
                (192, (out, _)) => out - surface[3],
                (194, (out, up)) => out - surface[3] - up * surface[4].to_radians().tan(),
                (198, (out, up)) => (out - surface[3]).hypot(up) - surface[4],
                _ => panic!("entity {kind} is no analytic surface"),
            },
        }
    }

    /// The edges of a loop, each with its curve, its vertices and whether it is used forwards.
    fn uses(&self, pointer: f64) -> Vec<(f64, [Vector3<f64>; 2], bool)> {
        let of_use = |member: &[f64]| {
            let edge = &self.at(member[1])[2 + 5 * (member[2] as usize - 1)..];
            let vertex = |k: usize| Vector3::from_column_slice(&self.at(edge[k])[3 * edge[k + 1] as usize - 1..][..3]);
            (edge[0], [1, 3].map(vertex), member[3] == 1.0)
        };
        self.at(pointer)[2..].chunks(5).map(of_use).collect()
    }
}

/// A rod with one end cut aslant, or only its side.
fn slanted_rod(is_closed: bool) -> Model {
    let mut builder = Builder::default();
    let [base, top] = [0.0, 5.0].map(|z| Point3::new(0.0, 0.0, z));
    let [major, minor] = [Vector3::new(2.0, 0.0, 1.5), Vector3::new(0.0, 2.0, 0.0)];
    let low = builder.add_ring(EdgeCurve::Circle { centre: base, axis: Vector3::z(), radius: 2.0 });
    let high = builder.add_ring(EdgeCurve::Ellipse { centre: top, major, minor });
    let side = Primitive::cylinder(base, Vector3::z(), 2.0);
    builder.add_face(Geometry::Analytic(side), false, &[vec![(low, true)], vec![(high, false)]]);
    if is_closed {
        builder.add_face(Geometry::Analytic(Primitive::plane(base, Vector3::z())), true, &[vec![(low, false)]]);
        builder.add_face(Geometry::Analytic(Primitive::plane(top, major.cross(&minor))), false, &[vec![(high, true)]]);
    }
    builder.finish(1e-5).unwrap()
}

fn posed_solids() -> Vec<Model> {
    let motion = Similarity3::new(Vector3::new(5.0, 6.0, -7.0), Vector3::new(1.0, -0.4, 2.0), 2.0);
    let solids = analytic_solids().into_iter().map(|solid| solid.0).chain([slanted_rod(true)]);
    solids.map(|model| model.mapped(|point| motion * point).unwrap()).collect()
}

#[test]
fn loops_close_and_their_edges_lie_exactly_on_their_surfaces() {
    for model in posed_solids() {
        let file = File::of(&model);
        assert!(file.all(126.0).is_empty() && file.all(128.0).is_empty());
        assert_eq!(file.all(510.0).len(), model.faces().len());
        for face in file.all(510.0) {
            for uses in face[4..].iter().map(|&pointer| file.uses(pointer)) {
                for (&(curve, ends, forwards), next) in uses.iter().zip(uses.iter().cycle().skip(1)) {
                    assert_eq!(ends[usize::from(forwards)], next.1[usize::from(!next.2)]);
                    assert_abs_diff_eq!(file.on_curve(curve, 0.0), ends[0], epsilon = 1e-9);
                    assert_abs_diff_eq!(file.on_curve(curve, 1.0), ends[1], epsilon = 1e-9);
                    assert_abs_diff_eq!(file.height(face[1], file.on_curve(curve, 0.37)), 0.0, epsilon = 1e-9);
                }
            }
        }
    }
}

#[test]
fn shells_use_each_edge_once_each_way_and_face_out_of_the_material() {
    for model in posed_solids() {
        let file = File::of(&model);
        let [body] = file.all(186.0)[..] else { panic!("one solid") };
        assert_eq!(body[3] as usize, model.solids()[0].voids.len());
        let mesh = model.tessellate(1e-3 * model.diagonal()).unwrap();
        for (shell, own) in file.all(514.0).into_iter().zip(model.shells()) {
            let mut ways = BTreeMap::<usize, Vec<bool>>::new();
            for (member, &number) in shell[2..].chunks(2).zip(&own.faces) {
                let face = file.at(member[0]);
                let agrees = member[1] == 1.0;
                for (curve, _, forwards) in face[4..].iter().flat_map(|&pointer| file.uses(pointer)) {
                    ways.entry(curve as usize).or_default().push(forwards == agrees);
                }
                let triangle = mesh.triangle_faces.iter().position(|&it| it as usize == number).unwrap();
                let [a, b, c] = mesh.triangles[triangle].map(|corner| mesh.points[corner as usize].coords);
                let on_face = model.faces()[number].primitive().unwrap().foot(&((a + b + c) / 3.0).into()).coords;
                let outside = on_face + (b - a).cross(&(c - a)).normalize() * 1e-3;
                assert_eq!(file.height(face[1], outside) > 0.0, agrees);
            }
            assert!(ways.values().all(|ways| ways.len() == 2 && ways[0] != ways[1]));
        }
    }
}

#[test]
fn an_open_shell_stands_beside_a_solid_of_splines() {
    let far = slanted_rod(false).mapped(|point| point + Vector3::x() * 20.0).unwrap();
    let file = File::of(&Model::joined(&[far, solid()]).unwrap());
    assert_eq!([186.0, 192.0, 128.0].map(|kind| file.all(kind).len()), [1, 1, 4]);
    let shells = file.directory.chunks(2).filter(|entry| entry[0][0] == 514);
    let status_and_form: Vec<_> = shells.map(|entry| [entry[0][8], entry[1][4]]).collect();
    assert_eq!(status_and_form, [[0, 2], [10_000, 1]]);
}
