// Turns the controls, pointer and keys into a view, and redraws when it changes.

const DEGREES_A_PIXEL = 0.4;
const PIXELS_A_KEY = 25;
const PIXELS_OF_A_CLICK = 4;

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T[]}
 */
function all(selector, kind) {
  return [...document.querySelectorAll(selector)].flatMap((element) => (element instanceof kind ? [element] : []));
}

const [canvas] = all("canvas", HTMLCanvasElement);
const [form] = all("form", HTMLFormElement);
/** @type {Scene} */
const scene = JSON.parse(all("#scene", HTMLScriptElement)[0].text);
let render = createRenderer(canvas, scene);
let isWaiting = false;

/** @returns {Pick<View, "turn" | "centre" | "zoom" | "spot">} */
function firstView() {
  return { turn: new DOMMatrix().rotate(20, 0, 0).rotate(0, -15, 0), centre: new DOMPoint(), zoom: 0.95, spot: -1 };
}

/** @type {View} */
const view = { ...firstView(), mode: "deviation", borders: true, isolines: false, points: false, face: -1 };

/** @param {Partial<View>} change */
function update(change) {
  Object.assign(view, change);
  if (isWaiting) return;
  isWaiting = true;
  requestAnimationFrame(() => {
    isWaiting = false;
    render?.(view);
  });
}

/** @type {(right: number, down: number) => void} */
const orbit = (right, down) => {
  update({ turn: new DOMMatrix().rotateAxisAngle(down, right, 0, DEGREES_A_PIXEL * Math.hypot(right, down)).multiply(view.turn) });
};

/** @type {(right: number, down: number) => void} */
const pan = (right, down) => {
  const pixels = view.zoom * Math.min(canvas.clientWidth, canvas.clientHeight);
  const { x, y, z } = view.turn.inverse().transformPoint({ x: right / pixels, y: -down / pixels });
  update({ centre: new DOMPoint(view.centre.x - x, view.centre.y - y, view.centre.z - z) });
};

/**
 * Keeps the place under a pixel, counted from the canvas's middle, where it is.
 * @type {(factor: number, right: number, down: number) => void}
 */
const zoom = (factor, right, down) => {
  pan(-right, -down);
  update({ zoom: Math.min(Math.max(view.zoom * factor, 0.1), 500) });
  pan(right, down);
};

/** @type {Map<number, PointerEvent>} */
const pressed = new Map();
canvas.onpointerdown = (event) => {
  pressed.set(event.pointerId, event);
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
canvas.onpointermove = (event) => {
  const last = pressed.get(event.pointerId);
  if (!last) return;
  pressed.set(event.pointerId, event);
  const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
  const other = [...pressed.values()].find((finger) => finger !== event);
  if (other) {
    const [before, after] = [last, event].map((at) => 1 + Math.hypot(at.clientX - other.clientX, at.clientY - other.clientY));
    zoom(after / before, 0, 0);
    pan(right / 2, down / 2);
  } else {
    (event.shiftKey || event.buttons > 1 ? pan : orbit)(right, down);
  }
};
canvas.onwheel = (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  zoom(Math.exp(-pixels / 500), event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
};
canvas.onkeydown = (event) => {
  /** @type {(more: string, less: string) => number} */
  const step = (more, less) => Number(event.key === more) - Number(event.key === less);
  const [right, down, closer] = [step("ArrowRight", "ArrowLeft"), step("ArrowDown", "ArrowUp"), step("+", "-")];
  if (right || down || closer) event.preventDefault();
  (event.shiftKey ? pan : orbit)(PIXELS_A_KEY * right, PIXELS_A_KEY * down);
  zoom(1.25 ** closer, 0, 0);
};
canvas.oncontextmenu = (event) => event.preventDefault();
canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
canvas.addEventListener("webglcontextrestored", () => {
  render = createRenderer(canvas, scene);
  update({});
});

function readControls() {
  const chosen = new FormData(form);
  const overlays = { borders: chosen.has("borders"), isolines: chosen.has("isolines"), points: chosen.has("points") };
  update({ mode: String(chosen.get("mode")), ...overlays });
  for (const legend of all(".legend", HTMLElement)) legend.hidden = legend.dataset.mode !== view.mode;
}
form.onchange = readControls;

// Only a rebuilt part has a list of faces.
for (const list of all("#face", HTMLSelectElement)) {
  const pick = createPicker(scene);
  const tables = all("table.face", HTMLTableElement);
  /** @param {number} face */
  const choose = (face) => {
    list.selectedIndex = face + 1;
    for (const [index, table] of tables.entries()) table.hidden = index !== face;
    update({ face });
  };
  list.onchange = () => choose(list.selectedIndex - 1);
  let start = { x: 0, y: 0 };
  canvas.addEventListener("pointerdown", (event) => (start = event));
  canvas.onclick = (event) => {
    if (Math.hypot(event.x - start.x, event.y - start.y) > PIXELS_OF_A_CLICK) return;
    const pixels = view.zoom * Math.min(canvas.clientWidth, canvas.clientHeight);
    choose(pick(view, (event.offsetX - canvas.clientWidth / 2) / pixels, (canvas.clientHeight / 2 - event.offsetY) / pixels));
  };
  all("#types", HTMLElement)[0].hidden = false;
  all("#types input", HTMLInputElement)[0].checked = true;
  readControls();
}
all("#reset", HTMLButtonElement)[0].onclick = () => update(firstView());
for (const [spot, button] of all("#spots button", HTMLButtonElement).entries()) {
  const [x, y, z, ...facing] = scene.spots[spot];
  button.onclick = () => {
    // Turns the surface's normal there towards the viewer.
    const seen = view.turn.transformPoint(new DOMPoint(...facing));
    const degrees = (Math.atan2(Math.hypot(seen.x, seen.y), seen.z) * 180) / Math.PI;
    const turn = new DOMMatrix().rotateAxisAngle(seen.y, -seen.x, 0, degrees).multiply(view.turn);
    update({ spot, turn, centre: new DOMPoint(x, y, z), zoom: Math.max(view.zoom, 3) });
  };
}
new ResizeObserver(() => update({})).observe(canvas);
if (!render) all("#hint", HTMLElement)[0].textContent = "The 3D view needs WebGL 2, which this browser does not offer.";
