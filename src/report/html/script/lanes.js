// Paints the waveform. The work grows with its width in pixels, not with the number of changes in view.

import { clearCanvas } from "./dom.js";
import { clamp, formatTime, formatTimeTo } from "./format.js";
import { countUpTo, labelAt } from "./recording.js";

/**
 * @typedef {import("./recording.js").Recording} Recording
 * @typedef {import("./recording.js").Lane} Lane
 * @typedef {{from: number, to: number}} View
 * @typedef {{time: number, measured: number, required: number, label: string, severity?: string}} Mark
 *   A finding or a margin. If it is about an interval, that ends at `time`; otherwise `required` is 0.
 * @typedef {{index: number, left: number, right: number, isCrowded: boolean}} Piece
 *   One value or, if crowded, several that fall on one pixel.
 */

/** The room for the lanes' names. */
export const GUTTER = 84;
const AXIS_HEIGHT = 26;
const LANE_PITCH = 27;
const LANE_HEIGHT = 19;
const MIN_TICK_SPACING = 120;
const ACCESS_COLOURS = { instruction: "instruction", write: "write", read: "read", status: "read" };

export class Painter {
  /** @type {Map<string, string>} */
  #colours = new Map();

  /** @param {HTMLCanvasElement} canvas @param {Recording} recording @param {View} view */
  constructor(canvas, recording, view) {
    this.recording = recording;
    this.view = view;
    this.width = canvas.clientWidth;
    this.height = AXIS_HEIGHT + (recording.lanes.length + 2) * LANE_PITCH;
    this.style = getComputedStyle(canvas);
    this.context = clearCanvas(canvas, this.width, this.height);
    this.context.font = `11.5px ${this.style.getPropertyValue("--mono")}`;
    this.context.textBaseline = "middle";
    this.characterWidth = this.context.measureText("0").width;
  }

  /** @param {number} cursor @param {Mark[]} findings @param {Mark | undefined} chosen */
  paint(cursor, findings, chosen) {
    const { lanes } = this.recording;
    const firstRow = lanes.findIndex((lane) => lane.kind === "row");
    const order = [...lanes.slice(0, firstRow), undefined, ...lanes.slice(firstRow)];
    const topOf = (/** @type {number} */ position) => AXIS_HEIGHT + position * LANE_PITCH + 4;
    order.forEach((lane, position) => {
      const middle = topOf(position) + LANE_HEIGHT / 2;
      this.#text(lane?.name ?? "Transfer", 0, middle, "faint", "left");
      if (lane && lane.kind !== "row") this.#text(labelAt(lane, cursor) || "z", GUTTER - 8, middle, "ink", "right");
    });
    this.context.beginPath();
    this.context.rect(GUTTER, 0, this.width - GUTTER, this.height);
    this.context.clip();
    this.#axis();
    order.forEach((lane, position) => {
      if (!lane) this.#transfers(topOf(position));
      else if (lane.kind === "bit") this.#bit(lane, topOf(position));
      else this.#values(lane, topOf(position));
    });
    for (const { time, severity } of findings) this.#flag(this.#x(time), severity ?? "note");
    if (chosen) this.#interval(chosen, topOf(order.length));
    if (cursor > this.view.to) return;
    const x = Math.min(this.#x(cursor), this.width - 1);
    this.#box(x - 0.75, AXIS_HEIGHT - 6, 1.5, topOf(order.length) - AXIS_HEIGHT, "ink");
  }

  /** Far-off times stay near the canvas, where coordinates are still exact. @param {number} time */
  #x(time) {
    const { from, to } = this.view;
    return clamp(GUTTER + ((time - from) / (to - from)) * (this.width - GUTTER), -this.width, 2 * this.width);
  }

  /** @param {number} x */
  #timeAt(x) {
    const { from, to } = this.view;
    return from + ((x - GUTTER) / (this.width - GUTTER)) * (to - from);
  }

  /**
   * The values in view, given the times at which they begin.
   * @param {Float64Array} times
   * @returns {Piece[]}
   */
  #pieces(times) {
    /** @type {Piece[]} */
    const pieces = [];
    let index = Math.max(0, countUpTo(times, this.view.from) - 1);
    while (index < times.length && times[index] <= this.view.to) {
      const left = Math.max(GUTTER - 4, this.#x(times[index]));
      const next = Math.max(index + 1, countUpTo(times, this.#timeAt(left + 1)) - 1);
      const right = Math.min(this.width + 4, this.#x(times[next] ?? this.recording.packed.end));
      const piece = { index, left, right, isCrowded: next > index + 1 || right - left < 1 };
      const before = pieces.at(-1);
      if (piece.isCrowded && before?.isCrowded) before.right = right;
      else pieces.push(piece);
      index = next;
    }
    return pieces;
  }

  #axis() {
    const { from, to } = this.view;
    const min = Math.max(1, ((to - from) * MIN_TICK_SPACING) / (this.width - GUTTER));
    const decade = 10 ** Math.floor(Math.log10(min));
    const step = decade * ([1, 2, 5].find((factor) => factor * decade >= min) ?? 10);
    for (let tick = Math.max(0, Math.floor(from / step)), ticks = 0; tick * step <= to && ticks < 100; tick++, ticks++) {
      const x = this.#x(tick * step);
      this.#box(x, 0, 1, this.height - LANE_PITCH, "rule");
      if (x >= GUTTER) this.#text(formatTimeTo(tick * step, step), x + 4, 8, "faint", "left");
    }
  }

  /** @param {Lane} lane @param {number} top */
  #bit(lane, top) {
    for (const { index, left, right, isCrowded } of this.#pieces(lane.times)) {
      const [level, width] = [lane.labels[lane.values[index]], right - left];
      this.#box(left, top, isCrowded ? Math.max(1, width) : 0, LANE_HEIGHT, "accent");
      if (isCrowded) continue;
      if (level === "1" || level === "x") this.#box(left, top, width, LANE_HEIGHT, level === "x" ? "dropped" : "write");
      const y = top + (level === "1" ? 0 : level === "0" ? LANE_HEIGHT - 1 : LANE_HEIGHT / 2);
      this.#box(left, y, width, 1.25, level === "x" ? "error" : level === "z" ? "faint" : "accent");
      if (index > 0) this.#box(left, top, 1, LANE_HEIGHT, "accent");
      const isTimed = lane.name === "E" || (lane.name === "BF" && level === "1");
      if (isTimed && index + 1 < lane.times.length) {
        this.#label([formatTime(lane.times[index + 1] - lane.times[index], 4)], left, right, top, "faint");
      }
    }
  }

  /** @param {Lane} lane @param {number} top */
  #values(lane, top) {
    for (const { index, left, right, isCrowded } of this.#pieces(lane.times)) {
      const label = lane.labels[lane.values[index]];
      if (isCrowded) this.#box(left, top, Math.max(1, right - left), LANE_HEIGHT, "faint");
      else if (label === "") this.#box(left, top + LANE_HEIGHT / 2, right - left, 1, "faint");
      else {
        const isUnknown = lane.kind === "bus" && label.includes("x");
        const fill = isUnknown ? "dropped" : lane.kind === "row" && label !== "-" ? "glass" : "card";
        this.#valueBox(left, right, top, fill, isUnknown ? "error" : "faint");
        // Text grows at its end, so that is the part to keep.
        const room = Math.floor((Math.min(right, this.width) - Math.max(left, GUTTER) - 6) / this.characterWidth);
        this.#label(room > 4 ? [label, `…${label.slice(1 - room)}`] : [label], left, right, top, "ink");
      }
    }
  }

  /** @param {number} top */
  #transfers(top) {
    for (const { index, left, right, isCrowded } of this.#pieces(this.recording.rises)) {
      const { access, text, dropped } = this.recording.meaning(index);
      if (isCrowded) this.#box(left, top, Math.max(1, right - left), LANE_HEIGHT, "faint");
      else {
        this.#valueBox(left, right, top, dropped ? "dropped" : ACCESS_COLOURS[access], dropped ? "error" : "faint");
        const shorter = [text, text.split(": ")[0], text.replace(/^Write |^Set /, "")];
        this.#label(dropped ? [`dropped: ${text}`, ...shorter] : shorter, left, right, top, "ink");
      }
    }
  }

  /** @param {number} x @param {string} colour */
  #flag(x, colour) {
    const { context } = this;
    context.fillStyle = this.#colour(colour);
    context.fill(new Path2D(`M${x - 5} ${AXIS_HEIGHT - 10}h10l-5 9z`));
    for (let y = AXIS_HEIGHT; y < this.height - LANE_PITCH; y += 7) this.#box(x - 0.5, y, 1, 4, colour);
  }

  /** What was measured, shaded, above a bar as long as the limit. @param {Mark} mark @param {number} top */
  #interval({ time, measured, required, label, severity }, top) {
    const [left, right, limit] = [time - measured, time, time - measured + required].map((at) => this.#x(at));
    if (Math.max(right, limit) < GUTTER || left > this.width) return;
    const colour = severity ?? (measured < required ? "error" : "pass");
    const lengths = `${formatTime(measured, 4)}, needs ${formatTime(required, 4)}`;
    const texts = required > 0 ? [`${label}: ${lengths}`, lengths] : [label];
    if (required > 0) {
      this.context.globalAlpha = 0.14;
      this.#box(left, AXIS_HEIGHT, Math.max(1, right - left), top - AXIS_HEIGHT, colour);
      this.context.globalAlpha = 1;
      this.#box(left, top, limit - left, 2, colour);
      for (const x of [left, limit]) this.#box(x - 1, top - 4, 2, 10, colour);
    }
    const text = texts.find((option) => option.length * this.characterWidth < this.width - GUTTER) ?? lengths;
    const x = clamp(left + 6, GUTTER, this.width - text.length * this.characterWidth);
    this.#text(text, x, top + 15, colour, "left");
  }

  /** @param {number} left @param {number} right @param {number} top @param {string} fill @param {string} outline */
  #valueBox(left, right, top, fill, outline) {
    const { context } = this;
    const [slope, middle, bottom] = [Math.min(3, (right - left) / 2), top + LANE_HEIGHT / 2, top + LANE_HEIGHT];
    context.beginPath();
    context.moveTo(left, middle);
    context.lineTo(left + slope, top + 0.5);
    context.lineTo(right - slope, top + 0.5);
    context.lineTo(right, middle);
    context.lineTo(right - slope, bottom - 0.5);
    context.lineTo(left + slope, bottom - 0.5);
    context.closePath();
    [context.fillStyle, context.strokeStyle] = [this.#colour(fill), this.#colour(outline)];
    context.fill();
    context.stroke();
  }

  /**
   * Writes the first of `texts` that fits.
   * @param {string[]} texts @param {number} left @param {number} right @param {number} top @param {string} colour
   */
  #label(texts, left, right, top, colour) {
    const [from, to] = [Math.max(left, GUTTER), Math.min(right, this.width)];
    const text = texts.find((option) => option.length * this.characterWidth + 6 <= to - from);
    if (text) this.#text(text, (from + to) / 2, top + LANE_HEIGHT / 2 + 0.5, colour, "center");
  }

  /** @param {string} text @param {number} x @param {number} y @param {string} colour @param {CanvasTextAlign} align */
  #text(text, x, y, colour, align) {
    this.context.fillStyle = this.#colour(colour);
    this.context.textAlign = align;
    this.context.fillText(text, x, y);
  }

  /** @param {number} x @param {number} y @param {number} width @param {number} height @param {string} colour */
  #box(x, y, width, height, colour) {
    this.context.fillStyle = this.#colour(colour);
    this.context.fillRect(x, y, width, height);
  }

  /** @param {string} name The name of a variable in style.css. */
  #colour(name) {
    const colour = this.#colours.get(name) ?? this.style.getPropertyValue(`--${name}`);
    this.#colours.set(name, colour);
    return colour;
  }
}
