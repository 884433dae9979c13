use crate::{Bounds, Curve, Error, Surface};

/// How far apart two curves may end at a corner, as a share of the boundary's size.
const CORNER_GAP: f64 = 1e-6;

impl Surface {
    /// The bilinearly blended Coons patch of four curves, exactly, as a B-spline over the unit square.
    ///
    /// `along_u` are the sides at v = 0 and v = 1, both running with u; `along_v` those at u = 0 and u = 1, both
    /// running with v. They may differ in degree, knots and domain, but must meet at the corners.
    ///
    /// # Errors
    ///
    /// [`Error::OpenCorner`] if two curves do not meet.
    pub fn coons(along_u: [&Curve; 2], along_v: [&Curve; 2]) -> Result<Self, Error> {
        let ([bottom, top], [left, right]) = (on_common_knots(along_u)?, on_common_knots(along_v)?);
        let (u_knots, v_knots) = (bottom.knots().clone(), left.knots().clone());
        let [bottom, top, left, right] = [&bottom, &top, &left, &right].map(Curve::control_points);
        let last_u = bottom.len() - 1;
        let last_v = left.len() - 1;

        let size = Bounds::of([bottom, top, left, right].concat()).diagonal();
        let gaps = [bottom[0] - left[0], bottom[last_u] - right[0], top[last_u] - right[last_v], top[0] - left[last_v]];
        if let Some(corner) = gaps.iter().position(|gap| gap.norm() > CORNER_GAP * size) {
            return Err(Error::OpenCorner(corner));
        }

        // A linear blend has the Greville abscissae as its control values, so the formula applies to the net.
        let v_blend = v_knots.greville();
        let mut net = Vec::with_capacity(bottom.len() * left.len());
        for (i, u) in u_knots.greville().into_iter().enumerate() {
            let bulges = [bottom, top].map(|side| side[i] - side[0].lerp(&side[last_u], u));
            net.extend(
                v_blend.iter().enumerate().map(|(j, &v)| left[j].lerp(&right[j], u) + bulges[0].lerp(&bulges[1], v)),
            );
        }
        Self::new(u_knots, v_knots, net)
    }
}

fn on_common_knots(curves: [&Curve; 2]) -> Result<[Curve; 2], Error> {
    let degree = curves[0].knots().degree().max(curves[1].knots().degree());
    let [first, second] = curves.map(|curve| curve.reparameterized(0.0, 1.0)?.elevated_to(degree));
    let first = first?;
    let second = second?;
    let knots = first.knots().union(second.knots())?;
    Ok([first.over(knots.clone()), second.over(knots)])
}
