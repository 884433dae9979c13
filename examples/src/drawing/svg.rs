use resurf::Point3;
use resurf::bspline_core::Bounds;

use super::scene::Mark;
use super::{Colour, Scene};

/// Sizes in the picture's units. There are three to a pixel, so whole numbers are fine enough.
const UNITS_PER_PIXEL: f64 = 3.0;
const WIDTH: f64 = 2460.0;
const SCENE_HEIGHT: f64 = 620.0;
const MARGIN: f64 = 30.0;
const FONT_SIZE: f64 = 44.0;
/// Dots and lines are drawn as if this share of the scene nearer, or the facets under them would cover them.
const LIFT: f64 = 0.045;
/// Marks within one of this many layers of depth are drawn in any order, which lets many share a path.
const LAYERS: f64 = 40.0;

/// An SVG of the scenes in a row, each as large as fits, over its caption.
pub fn side_by_side(panels: &[(String, Scene)]) -> String {
    let baseline = SCENE_HEIGHT + 2.0 * MARGIN + FONT_SIZE;
    let height = baseline + MARGIN;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" viewBox=\"0 0 {WIDTH} {height}\" stroke-linecap=\"round\" \
         stroke-linejoin=\"round\" font-family=\"sans-serif\" font-size=\"{FONT_SIZE}\" text-anchor=\"middle\">\n\
         <style>path{{fill:currentColor;stroke:currentColor}}</style>\n",
        WIDTH / UNITS_PER_PIXEL
    );
    let width = WIDTH / panels.len() as f64;
    for (index, (caption, scene)) in panels.iter().enumerate() {
        let middle = (index as f64 + 0.5) * width;
        let caption = caption.replace('&', "&amp;").replace('<', "&lt;");
        svg += &paths(&scene.marks, middle, width - 2.0 * MARGIN);
        svg += &format!("<text x=\"{middle}\" y=\"{baseline}\" fill=\"{}\">{caption}</text>\n", Colour::GREY);
    }
    svg + "</svg>\n"
}

/// The marks from back to front. Those in a row that look alike share a path.
fn paths(marks: &[Mark], middle: f64, width: f64) -> String {
    let bounds = Bounds::of(marks.iter().flat_map(|mark| &mark.corners));
    let scale = (width / bounds.extent().x).min(SCENE_HEIGHT / bounds.extent().y);
    let place = |point: &Point3<f64>| {
        let offset = (point - bounds.centre()) * scale;
        [middle + offset.x, MARGIN + SCENE_HEIGHT / 2.0 - offset.y].map(|coordinate| coordinate.round() as i32)
    };
    let nearness = |mark: &Mark| {
        let mean = mark.corners.iter().map(|corner| corner.z).sum::<f64>() / mark.corners.len() as f64;
        if mark.corners.len() < 3 { mean + LIFT * bounds.diagonal() } else { mean }
    };
    let mut sorted: Vec<_> = marks.iter().collect();
    let layer = |mark: &Mark| (LAYERS * nearness(mark) / bounds.diagonal()).floor() as i64;
    sorted.sort_by_key(|mark| (layer(mark), std::cmp::Reverse(mark.corners.len()), mark.width, mark.colour));

    let mut svg = String::new();
    for layer in sorted.chunk_by(|a, b| a.width == b.width) {
        svg += &format!("<g stroke-width=\"{}\">", layer[0].width);
        for alike in layer.chunk_by(|a, b| a.colour == b.colour) {
            let outlines: String = alike.iter().map(|mark| outline(mark.corners.iter().map(place).collect())).collect();
            svg += &format!("<path color=\"{}\" d=\"{outlines}\"/>", alike[0].colour);
        }
        svg += "</g>\n";
    }
    svg
}

fn outline(mut corners: Vec<[i32; 2]>) -> String {
    let step = |ends: &[[i32; 2]]| format!("l{} {}", ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]);
    // Overlapping outlines of one path would cancel if they ran opposite ways.
    if let [[ax, ay], [bx, by], [cx, cy], ..] = corners[..]
        && (bx - ax) * (cy - ay) < (by - ay) * (cx - ax)
    {
        corners.reverse();
    }
    let [x, y] = corners[0];
    format!("M{x} {y}{}z", corners.windows(2).map(step).collect::<String>()).replace(" -", "-")
}
