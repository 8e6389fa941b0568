// The range of time that the waveform shows, and how the pointer and keys change it.

import { byId, onClick, onKeys } from "./dom.js";
import { clamp, formatTimeTo } from "./format.js";
import { GUTTER, Painter } from "./lanes.js";
import { countUpTo } from "./recording.js";

/**
 * @typedef {import("./playhead.js").Playhead} Playhead
 * @typedef {import("./lanes.js").Mark} Mark
 */

const MIN_VIEW_SPAN = 1000;
const PIXELS_PER_TRANSFER = 110;
/** A pointer that moves less than this has clicked, and a click this near an edge means the edge. */
const CLICK_TOLERANCE = 5;

export class Waveform {
  #canvas = byId("waves", HTMLCanvasElement);
  #view = { from: 0, to: MIN_VIEW_SPAN };
  /** @type {Mark | undefined} */
  #chosen;

  /** @param {Playhead} playhead @param {Mark[]} findings */
  constructor(playhead, findings) {
    this.playhead = playhead;
    this.recording = playhead.recording;
    this.findings = findings;
    this.#showTransfersAround(findings.find((mark) => mark.severity === "error")?.time ?? playhead.time);
    let before = playhead.time;
    playhead.watch(() => {
      const { time } = playhead;
      const hasLeftView = time !== before && (time < this.#view.from || time > this.#view.to);
      before = time;
      this.#show(hasLeftView ? time - this.#span / 2 : this.#view.from, this.#span);
    });
    addEventListener("resize", () => this.#paint());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#paint());
    onClick("zoom-in", () => this.#zoom(1 / 2));
    onClick("zoom-out", () => this.#zoom(2));
    onClick("zoom-pulse", () => this.#showOneTransfer());
    onClick("zoom-all", () => this.#showAll());
    onKeys(this.#canvas, {
      "+": () => this.#zoom(1 / 2),
      "=": () => this.#zoom(1 / 2),
      "-": () => this.#zoom(2),
      0: () => this.#showAll(),
      ArrowLeft: (event) => this.#step(-1, event.shiftKey),
      ArrowRight: (event) => this.#step(1, event.shiftKey),
      Home: () => playhead.seek(0),
      End: () => playhead.seek(Infinity),
    });
    this.#followWheel();
    this.#followPointers();
  }

  /**
   * Goes to a finding or a margin, at a scale that shows what was measured.
   * @param {Mark} mark
   */
  jump(mark) {
    const { time, measured, required } = mark;
    this.#chosen = mark;
    this.playhead.seek(time);
    if (required > 0) {
      const length = Math.max(measured, required);
      const span = Math.max(1.5 * length, 8 * Math.min(length, this.#transferLength() / 4));
      this.#show(time - measured + length / 2 - span / 2, span);
    } else {
      this.#showTransfersAround(time);
    }
    byId("waveform", HTMLElement).scrollIntoView({ block: "nearest" });
    this.#canvas.focus({ preventScroll: true });
  }

  get #span() {
    return this.#view.to - this.#view.from;
  }

  get #timePerPixel() {
    return this.#span / (this.#canvas.clientWidth - GUTTER);
  }

  /** @param {number} clientX */
  #timeAt(clientX) {
    return this.#view.from + (clientX - this.#canvas.getBoundingClientRect().left - GUTTER) * this.#timePerPixel;
  }

  /** @param {number} from @param {number} wanted The length of the view. */
  #show(from, wanted) {
    const { start, end } = this.recording.packed;
    const span = Math.max(MIN_VIEW_SPAN, Math.min(wanted, end - start));
    const first = clamp(from, start, end - span);
    this.#view = { from: first, to: first + span };
    const [left, right] = [first, first + span].map((time) => formatTimeTo(time, span / 100));
    byId("view", HTMLElement).textContent = `From ${left} to ${right}.`;
    this.#paint();
  }

  #paint() {
    new Painter(this.#canvas, this.recording, this.#view).paint(this.playhead.time, this.findings, this.#chosen);
  }

  /** @param {number} factor @param {number} [fixed] The time that stays in place: the playhead's, if it is in view. */
  #zoom(factor, fixed) {
    const { from, to } = this.#view;
    const { time } = this.playhead;
    const centre = fixed ?? (time >= from && time <= to ? time : (from + to) / 2);
    const span = Math.max(MIN_VIEW_SPAN, this.#span * factor);
    this.#show(centre - ((centre - from) * span) / this.#span, span);
  }

  /** The transfer that is under way or last done. */
  #transferAtPlayhead() {
    return Math.max(0, countUpTo(this.recording.rises, this.playhead.time) - 1);
  }

  #transferLength() {
    return this.recording.packed.transfers.lengths[this.#transferAtPlayhead()] ?? 0;
  }

  #showAll() {
    const { count, lastChange, packed } = this.recording;
    this.#show(packed.start, count > 0 ? 1.05 * (lastChange - packed.start) : Infinity);
  }

  #showOneTransfer() {
    if (this.recording.count === 0) return;
    const length = this.#transferLength();
    this.#show(this.recording.rises[this.#transferAtPlayhead()] - 1.5 * length, 4 * length);
  }

  /** As many transfers as have room for their labels, at their usual spacing. @param {number} time */
  #showTransfersAround(time) {
    const { falls } = this.recording;
    const done = countUpTo(falls, time);
    const near = falls.subarray(Math.max(0, done - 6), done + 6);
    const gaps = near.subarray(1).map((fall, index) => fall - near[index]).sort();
    if (gaps.length === 0) return this.#showAll();
    const gap = gaps[gaps.length >> 1];
    const span = gap * Math.max(3, (this.#canvas.clientWidth - GUTTER) / PIXELS_PER_TRANSFER);
    const isAfterLastTransfer = done === falls.length;
    return this.#show(isAfterLastTransfer ? falls[done - 1] + 1.5 * gap - span : time - span / 2, span);
  }

  /**
   * The nearest change of any signal before (-1) or after (1) `time`; infinite if there is none.
   * @param {number} time
   * @param {-1 | 1} direction
   */
  #edgeFrom(time, direction) {
    const { lanes } = this.recording;
    return direction > 0
      ? Math.min(...lanes.map(({ times }) => times[countUpTo(times, time)] ?? Infinity))
      : Math.max(...lanes.map(({ times }) => times[countUpTo(times, time - 1) - 1] ?? -Infinity));
  }

  /** @param {-1 | 1} direction @param {boolean} movesView */
  #step(direction, movesView) {
    if (movesView) this.#show(this.#view.from + (direction * this.#span) / 4, this.#span);
    else this.playhead.seek(this.#edgeFrom(this.playhead.time, direction));
  }

  /** @param {number} time */
  #pick(time) {
    const edges = [this.#edgeFrom(time, -1), this.#edgeFrom(time, 1)];
    const [nearest] = edges.sort((a, b) => Math.abs(a - time) - Math.abs(b - time));
    this.playhead.seek(Math.abs(nearest - time) <= CLICK_TOLERANCE * this.#timePerPixel ? nearest : time);
  }

  /** A plain turn of the wheel is left to scroll the page. */
  #followWheel() {
    const onWheel = (/** @type {WheelEvent} */ event) => {
      const { deltaX, deltaY, clientX } = event;
      if (event.ctrlKey || event.metaKey) this.#zoom(2 ** clamp(deltaY / 50, -1, 1), this.#timeAt(clientX));
      else if (Math.abs(deltaX) > Math.abs(deltaY)) this.#show(this.#view.from + deltaX * this.#timePerPixel, this.#span);
      else return;
      event.preventDefault();
    };
    this.#canvas.addEventListener("wheel", onWheel, { passive: false });
  }

  #followPointers() {
    /** Where each pointer that is down was last seen. @type {Map<number, number>} */
    const pointers = new Map();
    let travelled = 0;
    this.#canvas.addEventListener("pointerdown", ({ pointerId, clientX }) => {
      travelled = pointers.size === 0 ? 0 : Infinity;
      pointers.set(pointerId, clientX);
      this.#canvas.setPointerCapture(pointerId);
    });
    this.#canvas.addEventListener("pointermove", ({ pointerId, clientX }) => {
      const before = pointers.get(pointerId);
      if (before === undefined) return;
      const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
      pointers.set(pointerId, clientX);
      travelled += Math.abs(clientX - before);
      if (other === undefined) this.#show(this.#view.from + (before - clientX) * this.#timePerPixel, this.#span);
      else this.#zoom(Math.max(CLICK_TOLERANCE, Math.abs(before - other)) / Math.max(CLICK_TOLERANCE, Math.abs(clientX - other)), this.#timeAt(other));
    });
    this.#canvas.addEventListener("pointerup", ({ pointerId, clientX }) => {
      if (pointers.delete(pointerId) && travelled < CLICK_TOLERANCE) this.#pick(Math.max(this.#view.from, this.#timeAt(clientX)));
    });
    this.#canvas.addEventListener("pointercancel", ({ pointerId }) => pointers.delete(pointerId));
  }
}
