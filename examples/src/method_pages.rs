//! The programs on the method pages, as doctests.

#[doc = include_str!("../../docs/methods/algebraic-splines.md")]
struct AlgebraicSplines;

#[doc = include_str!("../../docs/methods/cleaning.md")]
struct Cleaning;

#[doc = include_str!("../../docs/methods/cross-fields.md")]
struct CrossFields;

#[doc = include_str!("../../docs/methods/diagnosis.md")]
struct Diagnosis;

#[doc = include_str!("../../docs/methods/dynamic-base-surfaces.md")]
struct DynamicBaseSurfaces;

#[doc = include_str!("../../docs/methods/geodesic-grids.md")]
struct GeodesicGrids;

#[doc = include_str!("../../docs/methods/gluing.md")]
struct Gluing;

#[doc = include_str!("../../docs/methods/isomap.md")]
struct Isomap;

#[doc = include_str!("../../docs/methods/least-squares.md")]
struct LeastSquares;

#[doc = include_str!("../../docs/methods/normal-curves.md")]
struct NormalCurves;

#[doc = include_str!("../../docs/methods/parts.md")]
struct Parts;

#[doc = include_str!("../../docs/methods/quad-layouts.md")]
struct QuadLayouts;

#[doc = include_str!("../../docs/methods/segmentation.md")]
struct Segmentation;
