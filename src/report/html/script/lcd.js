// The dot-matrix LCD.

import { add, byId, clearCanvas } from "./dom.js";
import { formatTime } from "./format.js";
import { labelAt } from "./recording.js";

/** @typedef {import("./playhead.js").Playhead} Playhead */

const LIT_DOT = "#17260e";
const UNLIT_DOT = "#9dbe39";
const DOTS_ACROSS = 5;
const PICOSECONDS_PER_MILLISECOND = 1e9;
/** With a fast oscillator, the true blink would flicker. */
const MIN_BLINK_MS = 200;

/**
 * Draws characters as wide as `canvas` is, on whole pixels of the device so that all dots look alike.
 * @param {HTMLCanvasElement} canvas
 * @param {ArrayLike<number>[]} cells The dot rows of each character, in reading order. Bit 4 is the left dot.
 * @param {number} columns
 * @param {number} border In dots.
 */
export function drawDots(canvas, cells, columns, border) {
  const [cellWidth, cellHeight] = [DOTS_ACROSS + 1, cells[0].length + 1];
  const [across, down] = [columns * cellWidth - 1, (cells.length / columns) * cellHeight - 1];
  const width = canvas.clientWidth;
  const pitch = Math.max(1, Math.floor((width * devicePixelRatio) / (across + border)));
  const context = clearCanvas(canvas, width, ((down + 2 * border) * pitch) / devicePixelRatio);
  context.resetTransform();
  context.translate(Math.round((canvas.width - across * pitch) / 2), Math.round(border * pitch));
  const size = pitch < 3 ? pitch : pitch - Math.ceil(pitch / 8);
  const [lit, unlit] = [new Path2D(), new Path2D()];
  cells.forEach((rows, cell) => {
    const [left, top] = [(cell % columns) * cellWidth, Math.floor(cell / columns) * cellHeight];
    for (let y = 0; y < rows.length; y++) {
      for (let x = 0; x < DOTS_ACROSS; x++) {
        (rows[y] & (0x10 >> x) ? lit : unlit).rect((left + x) * pitch, (top + y) * pitch, size, size);
      }
    }
  });
  context.fillStyle = UNLIT_DOT;
  context.fill(unlit);
  context.fillStyle = LIT_DOT;
  context.fill(lit);
}

/** @param {Playhead} playhead */
export function showLcd(playhead) {
  const { recording } = playhead;
  const { columns, stills, frames, blinkPhase } = recording.packed;
  const [glasses, live] = [byId("glasses", HTMLElement), byId("lcd", HTMLCanvasElement)];
  const rowLanes = recording.lanes.filter((lane) => lane.kind === "row");
  glasses.style.setProperty("--columns", String(columns));

  for (const still of stills) {
    const figure = add(glasses, "figure");
    const canvas = add(figure, "canvas");
    add(figure, "figcaption", still.caption);
    Object.assign(canvas, { className: "lcd", role: "img", ariaLabel: still.rows.join("\n") });
    const drawStill = () => drawDots(canvas, still.cells, columns, 2);
    addEventListener("resize", drawStill);
    drawStill();
  }

  const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
  let isLit = reducedMotion.matches;
  const draw = () => {
    const frame = recording.frame(playhead.done);
    drawDots(live, Array.from(isLit ? frame.lit : frame.cells, (glyph) => frames.glyphs[glyph]), columns, 2);
  };
  playhead.watch(() => {
    const rows = rowLanes.map((lane) => labelAt(lane, playhead.time));
    const isOff = rows[0] === "-";
    live.ariaLabel = isOff ? "The display is off" : rows.join("\n");
    byId("lcd-caption", HTMLElement).textContent = `The LCD ${isOff ? "is off " : ""}at ${formatTime(playhead.time)}`;
    draw();
  });
  addEventListener("resize", draw);
  setInterval(() => {
    isLit = reducedMotion.matches || !isLit;
    const { cells, lit } = recording.frame(playhead.done);
    if (cells.some((glyph, cell) => glyph !== lit[cell])) draw();
  }, Math.max(MIN_BLINK_MS, blinkPhase / PICOSECONDS_PER_MILLISECOND));
}
