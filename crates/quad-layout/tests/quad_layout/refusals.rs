use bspline_core::Point2;
use quad_layout::{BadOption, Options, Side, Site, automatic, given};
use scan_mesh::{FaceId, HalfEdgeId, VertexId};

use crate::{assert_covers, grid, roof};

#[test]
fn each_bad_option_is_named() {
    let mesh = grid(4, roof, |_, _| true);
    let refusal = |spoil: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        spoil(&mut options);
        automatic(&mesh, &options, None).unwrap_err().bad_option()
    };
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(refusal(&|options| options.crease_angle = Some(bad)), Some(BadOption::CreaseAngle));
        assert_eq!(refusal(&|options| options.coarseness = bad), Some(BadOption::Coarseness));
        assert_eq!(refusal(&|options| options.finest = bad), Some(BadOption::Finest));
        assert_eq!(given(&mesh, &[], Some(bad), None).unwrap_err().bad_option(), Some(BadOption::CreaseAngle));
    }
    assert_eq!(refusal(&|options| options.price = f64::NAN), Some(BadOption::Price));
    assert_eq!(refusal(&|options| options.creases = vec![HalfEdgeId(96)]), Some(BadOption::Creases));
}

#[test]
fn a_limit_of_no_quads_gives_as_few_as_can_be() {
    let mesh = grid(4, roof, |_, _| true);
    let mut options = Options::default();
    options.most_quads = Some(0);
    assert_covers(&mesh, &automatic(&mesh, &options, None).unwrap());
}

#[test]
fn an_index_from_elsewhere_names_nothing() {
    let mesh = grid(4, roof, |_, _| true);
    let layout = automatic(&mesh, &Options::default(), None).unwrap();
    let is_nowhere = |site: Site| site.quad >= layout.quads().len() && site.uv == Point2::origin();
    for quad in [layout.quads().len(), usize::MAX] {
        assert_eq!(layout.across(Side { quad, k: 0 }), None);
        assert_eq!(layout.smoothly_across(Side { quad, k: 0 }), None);
        let (face, weights) = layout.on_mesh(Site { quad, uv: Point2::origin() });
        assert!(face.index() >= mesh.triangles().len() && weights == [0.0; 3]);
    }
    for index in [mesh.triangles().len() as u32, u32::MAX] {
        assert!(is_nowhere(layout.site(FaceId(index), [1.0, 0.0, 0.0])));
        assert!(is_nowhere(layout.vertex_site(&mesh, VertexId(index))));
    }
    assert!(is_nowhere(layout.vertex_site(&grid(9, roof, |_, _| true), VertexId(99))));

    let last = Side { quad: 0, k: 3 };
    let beyond = Side { quad: 0, k: usize::MAX };
    assert_eq!(beyond.turned(usize::MAX), last.turned(3));
    assert_eq!(beyond.site(0.2, 0.1), last.site(0.2, 0.1));
    assert_eq!(layout.smoothly_across(beyond), layout.smoothly_across(last));
}
