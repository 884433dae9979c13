// Finds the face under a pixel.

/**
 * @param {Scene} scene
 * @returns {(view: View, right: number, up: number) => number} The nearest face at a place that is measured in
 *   diagonals from the middle of the view, or -1.
 */
function createPicker(scene) {
  const vertices = new Float32Array(decode(scene.vertices).buffer);
  const triangles = new Uint32Array(decode(scene.triangles).buffer);
  const stride = VERTEX_SIZES.reduce((sum, size) => sum + size);
  return (view, right, up) => {
    const turn = view.turn.translate(-view.centre.x, -view.centre.y, -view.centre.z).toFloat64Array();
    /** @type {(corner: number, axis: number) => number} */
    const seen = (corner, axis) => {
      const at = stride * triangles[corner];
      return turn[axis] * vertices[at] + turn[4 + axis] * vertices[at + 1] + turn[8 + axis] * vertices[at + 2] + turn[12 + axis];
    };
    /** @type {(from: number, to: number) => number} */
    const area = (from, to) => (seen(from, 0) - right) * (seen(to, 1) - up) - (seen(from, 1) - up) * (seen(to, 0) - right);
    let nearest = { face: -1, depth: -Infinity };
    for (let first = 0; first < triangles.length; first += 3) {
      const weights = [area(first + 1, first + 2), area(first + 2, first), area(first, first + 1)];
      const whole = weights[0] + weights[1] + weights[2];
      if (weights.some((weight) => weight * whole < 0)) continue;
      const depth = weights.reduce((sum, weight, corner) => sum + weight * seen(first + corner, 2), 0) / whole;
      if (depth > nearest.depth) nearest = { face: vertices[stride * triangles[first] + FACE_IN_VERTEX], depth };
    }
    return nearest.face;
  };
}
