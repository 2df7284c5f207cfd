// The picture area: pan, zoom and coordinates. An SVG is shown as an image, where no script of its own can run.

import { find, onClick } from './dom.js';
import { request } from './server.js';

const stage = find('stage', HTMLDivElement);
const gallery = find('gallery', HTMLSelectElement);
const coordinates = find('coordinates', HTMLOutputElement);
const image = new Image();
image.draggable = false;

let [left, top, scale] = [0, 0, 1];
/**
 * For a graph: the left, top, right and bottom of its axes in pixels, then the same edges as values.
 * @type {number[]}
 */
let frame = [];

function place() {
  Object.assign(image.style, { left: `${left}px`, top: `${top}px`, width: `${image.naturalWidth * scale}px` });
}

export function fit() {
  scale = Math.min(stage.clientWidth / image.naturalWidth, stage.clientHeight / image.naturalHeight) || 1;
  [left, top] = [(stage.clientWidth - image.naturalWidth * scale) / 2, (stage.clientHeight - image.naturalHeight * scale) / 2];
  place();
}

/**
 * @param {number} factor
 * @param {number} x the point of the stage that stays where it is
 * @param {number} y
 */
function zoom(factor, x = stage.clientWidth / 2, y = stage.clientHeight / 2) {
  const change = Math.min(Math.max(scale * factor, 0.05), 40) / scale;
  [left, top, scale] = [x - (x - left) * change, y - (y - top) * change, scale * change];
  place();
}

/**
 * @param {number} right
 * @param {number} down
 */
function pan(right, down) {
  [left, top] = [left + right, top + down];
  place();
}

/**
 * @param {MouseEvent} event
 * @returns {[number, number]}
 */
function onStage(event) {
  const box = stage.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/** @param {[number, number]} point */
function showCoordinates([x, y]) {
  const pixel = [(x - left) / scale, (y - top) / scale];
  const [across, up] = pixel.map((at, axis) => {
    if (frame.length !== 8) return Math.floor(at);
    const share = (at - frame[axis]) / (frame[axis + 2] - frame[axis]);
    return Number((frame[axis + 4] + share * (frame[axis + 6] - frame[axis + 4])).toPrecision(4));
  });
  coordinates.value = image.isConnected ? `x = ${across}, y = ${up}` : '';
}

/** @param {string} path */
export async function show(path) {
  const bytes = await (await request('picture', { path })).blob();
  const isDrawing = path.toLowerCase().endsWith('.svg');
  frame = (isDrawing ? (await bytes.text()).match(/data-frame='([^']*)'/)?.[1].split(' ').map(Number) : []) ?? [];
  URL.revokeObjectURL(image.src);
  Object.assign(image, { src: URL.createObjectURL(isDrawing ? new Blob([bytes], { type: 'image/svg+xml' }) : bytes), alt: path });
  await image.decode();
  if (![...gallery.options].some((option) => option.value === path)) gallery.add(new Option(path, path));
  Object.assign(gallery, { value: path, hidden: false });
  stage.replaceChildren(image);
  fit();
}

/** @type {Record<string, () => void>} */
const KEYS = {
  ArrowLeft: () => pan(40, 0),
  ArrowRight: () => pan(-40, 0),
  ArrowUp: () => pan(0, 40),
  ArrowDown: () => pan(0, -40),
  '+': () => zoom(1.25),
  '=': () => zoom(1.25),
  '-': () => zoom(0.8),
  0: fit,
};

stage.addEventListener('keydown', (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  KEYS[event.key]();
  showCoordinates([stage.clientWidth / 2, stage.clientHeight / 2]);
});
stage.addEventListener('wheel', (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, ...onStage(event));
});
stage.addEventListener('pointerdown', (event) => stage.setPointerCapture(event.pointerId));
stage.addEventListener('pointermove', (event) => {
  if (event.buttons === 1) pan(event.movementX, event.movementY);
  showCoordinates(onStage(event));
});
gallery.addEventListener('change', () => show(gallery.value).catch((error) => (coordinates.value = error.message)));
new ResizeObserver(fit).observe(stage);
onClick('fit', fit);
onClick('zoom-in', KEYS['+']);
onClick('zoom-out', KEYS['-']);
