// Draws the scene with WebGL 2.

/**
 * Arrays are little-endian, in base 64. The model's diagonal is 1.
 * @typedef {object} Scene
 * @property {string} vertices Floats: position, normal, deviation in tolerances (negative if no point is near),
 *   mean curvature over the legend's limit, face, and its type's place among the colours of types.
 * @property {string} triangles Indices of vertices.
 * @property {string} borders Pairs of indices.
 * @property {string} isolines Floats: the positions of both ends of each piece.
 * @property {string} points Floats: position, deviation in tolerances.
 * @property {number[][]} spots The worst points, each with the model's normal near it.
 * @property {number[]} colours Red, green and blue: five up to the tolerance, outside, unscanned, three of curvature,
 *   six of types.
 */

/**
 * @typedef {object} View
 * @property {DOMMatrix} turn
 * @property {DOMPoint} centre The place in the middle of the canvas.
 * @property {number} zoom The canvas's shorter side holds 1 / zoom diagonals.
 * @property {string} mode
 * @property {boolean} borders
 * @property {boolean} isolines
 * @property {boolean} points
 * @property {number} spot The index of the marked spot, or -1.
 * @property {number} face The chosen face, or -1.
 */

const MODES = ["deviation", "faces", "zebra", "curvature", "types", "border", "isoline", "point", "spot"];
const VERTEX_SIZES = [3, 3, 4];
const FACE_IN_VERTEX = 8;

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 values;
uniform mat4 turn;
uniform vec3 centre;
uniform vec2 scale;
uniform float lift, size;
// Without centroid, values are extrapolated past the sides of thin triangles.
centroid out vec3 facing, shown;
flat out float face, type;
void main() {
  vec3 seen = mat3(turn) * (position - centre);
  gl_Position = vec4(seen.xy * scale, -(seen.z + lift) / 4.0, 1.0);
  gl_PointSize = size;
  facing = mat3(turn) * normal;
  shown = values.xyz;
  face = values.z;
  type = values.w;
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
${MODES.map((mode, index) => `const int ${mode.toUpperCase()} = ${index};`).join("\n")}
uniform int mode;
uniform vec3 colours[16];
uniform float chosen;
centroid in vec3 facing, shown;
flat in float face, type;
out vec4 pixel;
vec3 ramp(int first, int steps, float share) {
  float position = clamp(share, 0.0, 0.9999) * float(steps);
  return mix(colours[first + int(position)], colours[first + int(position) + 1], fract(position));
}
void main() {
  vec3 colour = shown.x < 0.0 ? colours[6] : shown.x > 1.0 ? colours[5] : ramp(0, 4, shown.x);
  vec3 normal = normalize(facing + vec3(0.0, 0.0, 1e-9));
  float wave = sin(16.0 * asin(clamp(dot(reflect(vec3(0.0, 0.0, -1.0), normal), vec3(0.6, 0.8, 0.0)), -1.0, 1.0)));
  float stripe = clamp(0.5 + wave / (fwidth(wave) + 1e-4), 0.04, 1.0);
  float radius = length(gl_PointCoord - 0.5);
  if (mode == FACES) colour = 0.76 + 0.16 * cos(2.4 * face + vec3(4.0, 6.1, 8.2));
  if (mode == CURVATURE) colour = ramp(7, 2, 0.5 + 0.5 * shown.y);
  if (mode == ZEBRA) colour = vec3(stripe);
  if (mode == TYPES) colour = colours[10 + int(type)];
  if (mode < BORDER && face == chosen && mod(gl_FragCoord.x + gl_FragCoord.y, 8.0) < 3.0) colour *= 0.35;
  if (mode < BORDER) colour *= 0.3 + 0.4 * abs(normal.z) + 0.35 * abs(dot(normal, vec3(-0.4, 0.55, 0.73)));
  if (mode == BORDER) colour = vec3(0.1, 0.12, 0.15);
  if (mode == ISOLINE) colour = vec3(0.36, 0.39, 0.44);
  if (mode == POINT && shown.x <= 1.0) colour *= 0.55;
  if (mode == SPOT) colour = vec3(step(0.42, radius));
  if (mode == SPOT && (radius > 0.5 || radius < 0.32)) discard;
  pixel = vec4(colour, 1.0);
}`;

/**
 * @param {WebGL2RenderingContext} gl
 * @returns {WebGLProgram}
 */
function useShaders(gl) {
  const program = gl.createProgram();
  for (const [kind, source] of new Map([[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]])) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(`${gl.getProgramInfoLog(program)}`);
  gl.useProgram(program);
  return program;
}

/**
 * @param {string} base64
 * @returns {Uint8Array}
 */
function decode(base64) {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

/**
 * Uploads vertices, and returns a function that draws them: those listed in `indices`, or else all, or only one.
 * @param {WebGL2RenderingContext} gl
 * @param {GLenum} primitive
 * @param {ArrayBufferView} vertices
 * @param {number[]} sizes The number of floats of each of the shader's inputs.
 * @param {Uint8Array} [indices]
 * @returns {(only?: number) => void}
 */
function upload(gl, primitive, vertices, sizes, indices) {
  const array = gl.createVertexArray();
  gl.bindVertexArray(array);
  for (const [target, data] of new Map([[gl.ARRAY_BUFFER, vertices], [gl.ELEMENT_ARRAY_BUFFER, indices]])) {
    gl.bindBuffer(target, gl.createBuffer());
    if (data) gl.bufferData(target, data, gl.STATIC_DRAW);
  }
  const stride = 4 * sizes.reduce((sum, size) => sum + size);
  sizes.reduce((offset, size, input) => {
    if (size > 0) {
      gl.enableVertexAttribArray(input);
      gl.vertexAttribPointer(input, size, gl.FLOAT, false, stride, offset);
    }
    return offset + 4 * size;
  }, 0);
  return (only) => {
    gl.bindVertexArray(array);
    if (indices) gl.drawElements(primitive, indices.length / 4, gl.UNSIGNED_INT, 0);
    else gl.drawArrays(primitive, only ?? 0, only === undefined ? vertices.byteLength / stride : 1);
  };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 * @returns {((view: View) => void) | undefined} Undefined if the browser has no WebGL 2.
 */
function createRenderer(canvas, scene) {
  const gl = canvas.getContext("webgl2");
  if (!gl) return undefined;
  const program = useShaders(gl);
  const vertices = decode(scene.vertices);
  const surface = upload(gl, gl.TRIANGLES, vertices, VERTEX_SIZES, decode(scene.triangles));
  const borders = upload(gl, gl.LINES, vertices, VERTEX_SIZES, decode(scene.borders));
  const isolines = upload(gl, gl.LINES, decode(scene.isolines), [3]);
  const points = upload(gl, gl.POINTS, decode(scene.points), [3, 0, 1]);
  const spots = upload(gl, gl.POINTS, new Float32Array(scene.spots.flat()), [3, 3]);
  /** @type {(name: string) => WebGLUniformLocation | null} */
  const uniform = (name) => gl.getUniformLocation(program, name);
  /** @type {(mode: string, lift: number, size: number) => void} */
  const style = (mode, lift, size) => {
    gl.uniform1i(uniform("mode"), MODES.indexOf(mode));
    gl.uniform1f(uniform("lift"), lift);
    gl.uniform1f(uniform("size"), size * devicePixelRatio);
  };
  gl.uniform3fv(uniform("colours"), scene.colours.map((value) => value / 255));
  gl.enable(gl.DEPTH_TEST);

  return (view) => {
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const reach = 2 * view.zoom * Math.min(width, height);
    gl.viewport(0, 0, width, height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix4fv(uniform("turn"), false, view.turn.toFloat32Array());
    gl.uniform3f(uniform("centre"), view.centre.x, view.centre.y, view.centre.z);
    gl.uniform2f(uniform("scale"), reach / width, reach / height);
    gl.uniform1f(uniform("chosen"), view.face);
    style(view.mode, 0, 1);
    surface();
    style("isoline", 0.001 / view.zoom, 1);
    if (view.isolines) isolines();
    style("border", 0.002 / view.zoom, 1);
    if (view.borders) borders();
    style("point", 0.006, 2);
    if (view.points) points();
    style("spot", 2, 30);
    if (view.spot >= 0) spots(view.spot);
  };
}
