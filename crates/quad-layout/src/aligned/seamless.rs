//! Lays the triangles flat along the field, so that any two neighbours fit together after some quarter turns and a
//! shift. The field's own lines may run together or spiral inwards; straight lines of this map cannot.

use bspline_core::Observer;
use bspline_core::support::{DisjointSets, Elimination};
use cross_field::Field;
use scan_mesh::{HalfEdgeId, Mesh, VertexId};

use super::carrier::Carrier;
use super::distortion::Slopes;
use super::element::Coordinate;
use super::relax::Relaxation;
use crate::Error;

/// The map only guides the lines, so it needs little polish.
const POLISHINGS: usize = 4;

/// Returns the slopes of each triangle.
pub(super) fn seamless(
    carrier: &Carrier,
    field: &Field,
    observer: Option<&dyn Observer>,
) -> Result<Vec<Slopes>, Error> {
    let mesh = &carrier.mesh;
    let cut = Cut::new(mesh, field);
    let mut wedges = DisjointSets::new(mesh.half_edges().len());
    for (side, twin) in mesh.half_edges().filter_map(|side| Some((side, mesh.twin(side)?))) {
        if !cut.is_open[side.index()] {
            wedges.join(side.index(), twin.next().index());
        }
    }
    let (wedges, count) = wedges.into_labels();
    // A corner's coordinate along one of its triangle's four directions.
    let along = |side: HalfEdgeId, heading: usize, weight: f64| {
        let way = (heading + 4 - cut.headings[side.face().index()]) % 4;
        ((2 * wedges[side.index()] + way % 2) as u32, if way < 2 { weight } else { -weight })
    };
    let run = |side: HalfEdgeId, heading: usize| [along(side.next(), heading, 1.0), along(side, heading, -1.0)];

    let mut elimination = Elimination::new(vec![0; 2 * count]);
    let mut require = |terms: &[(u32, f64)]| elimination.require(terms.iter().map(|term| (Some(term.0), term.1)));
    for side in mesh.half_edges().filter(|&side| mesh.twin(side).is_none()).chain(carrier.creases.iter().copied()) {
        let [first, second] = field.directions(side.face()).map(|way| way.dot(&mesh.vector(side)).abs());
        require(&run(side, usize::from(first > second)));
    }
    for side in mesh.edges().filter(|side| cut.is_open[side.index()]) {
        let Some(twin) = mesh.twin(side) else { continue };
        (0..2).for_each(|k| require(&[run(side, k), run(twin, k + usize::from(field.turns(side)))].concat()));
    }
    let mut coordinate = |side: HalfEdgeId, axis: usize| {
        let (unknown, sign) = along(side, axis, 1.0);
        let own = [(unknown, 1.0)];
        let terms = elimination.value(unknown).unwrap_or(&own).iter().map(|term| (term.0, sign * term.1));
        Coordinate { terms: terms.collect(), constant: 0.0 }
    };
    let corners: Vec<_> = mesh.half_edges().map(|side| [0, 1].map(|axis| coordinate(side, axis))).collect();
    let relaxation =
        Relaxation { carrier, field, corners: &corners, widths: &[], start: &[], most_polishings: POLISHINGS };
    Ok(relaxation.run(observer)?.slopes)
}

/// Cuts each piece of the mesh open into a disc that has no singularity inside.
struct Cut {
    is_open: Vec<bool>,
    /// The direction of each triangle that runs along the disc's u axis.
    headings: Vec<usize>,
}

impl Cut {
    fn new(mesh: &Mesh, field: &Field) -> Self {
        let mut is_open = vec![true; mesh.half_edges().len()];
        let mut close = |side: HalfEdgeId| {
            [Some(side), mesh.twin(side)].into_iter().flatten().for_each(|half| is_open[half.index()] = false)
        };
        let mut headings = vec![None; mesh.triangles().len()];
        for root in mesh.faces() {
            let mut queue = std::collections::VecDeque::new();
            if headings[root.index()].is_none() {
                headings[root.index()] = Some(0);
                queue.push_back((root, 0));
            }
            while let Some((face, heading)) = queue.pop_front() {
                for side in face.half_edges() {
                    let Some(other) = mesh.twin(side).map(HalfEdgeId::face).filter(|it| headings[it.index()].is_none())
                    else {
                        continue;
                    };
                    let heading = (heading + usize::from(field.turns(side))) % 4;
                    headings[other.index()] = Some(heading);
                    close(side);
                    queue.push_back((other, heading));
                }
            }
        }
        let mut cut = Self { is_open, headings: headings.into_iter().flatten().collect() };
        mesh.vertices().for_each(|vertex| cut.zip_from(vertex, mesh, field));
        cut
    }

    /// Closes a slit from its tip, for as long as that is no singularity.
    fn zip_from(&mut self, mut tip: VertexId, mesh: &Mesh, field: &Field) {
        loop {
            let mut open = mesh.outgoing(tip).filter(|side| self.is_open[side.index()]);
            let (Some(side), None) = (open.next(), open.next()) else { return };
            let heading = |side: HalfEdgeId| self.headings[side.face().index()];
            let is_straight =
                |&twin: &HalfEdgeId| (heading(side) + usize::from(field.turns(side))) % 4 == heading(twin);
            let Some(twin) = mesh.twin(side).filter(|twin| is_straight(twin) && !mesh.is_on_border(tip)) else {
                return;
            };
            self.is_open[side.index()] = false;
            self.is_open[twin.index()] = false;
            tip = mesh.head(side);
        }
    }
}
