// The moment that every view shows, and the controls that move it.

import { add, byId, onClick } from "./dom.js";
import { clamp, formatTime, grouped } from "./format.js";
import { countUpTo } from "./recording.js";

/** @typedef {import("./recording.js").Recording} Recording */

const PICOSECONDS_PER_SECOND = 1e12;

export class Playhead {
  /** @type {(() => void)[]} */
  #watchers = [];
  #animation = 0;

  /** @param {Recording} recording */
  constructor(recording) {
    this.recording = recording;
    this.time = recording.packed.reportedAt;
    const scrub = byId("scrub", HTMLInputElement);
    scrub.max = String(recording.count + 1);
    scrub.addEventListener("input", () => this.seekStop(scrub.valueAsNumber));
    onClick("to-start", () => this.seek(recording.packed.start));
    onClick("to-end", () => this.seek(recording.packed.end));
    onClick("previous", () => this.seekStop(countUpTo(recording.falls, this.time - 1)));
    onClick("next", () => this.seekStop(this.done + 1));
    onClick("play", () => (this.#animation ? this.#pause() : this.#play()));
    this.watch(() => {
      const position = `${formatTime(this.time, 8)}, transfer ${grouped(this.done)} of ${grouped(recording.count)}`;
      byId("position", HTMLElement).textContent = position;
      scrub.value = String(this.#stopAt(this.time));
      scrub.setAttribute("aria-valuetext", position);
    });
  }

  /** How many transfers are done. */
  get done() {
    return countUpTo(this.recording.falls, this.time);
  }

  /**
   * Calls `watcher` now, and after every move.
   * @param {() => void} watcher
   */
  watch(watcher) {
    this.#watchers.push(watcher);
    watcher();
  }

  /** @param {number} time */
  seek(time) {
    this.#pause();
    this.#move(time);
  }

  /**
   * The timeline's stops are the start, each transfer and the end: by time, the waits would crowd out the transfers.
   * @param {number} stop
   */
  seekStop(stop) {
    this.seek(this.#timeOf(stop));
  }

  /** @param {number} time @param {string} severity */
  markOnTimeline(time, severity) {
    const tick = add(byId("ticks", HTMLElement), "span");
    tick.className = severity;
    tick.style.left = `${(100 * this.#stopAt(time)) / (this.recording.count + 1)}%`;
  }

  /** @param {number} time */
  #stopAt(time) {
    const { falls, packed, count } = this.recording;
    return time >= packed.end && time !== falls.at(-1) ? count + 1 : countUpTo(falls, time);
  }

  /** @param {number} stop */
  #timeOf(stop) {
    const { falls, packed } = this.recording;
    return stop < 1 ? packed.start : (falls[stop - 1] ?? packed.end);
  }

  /** @param {number} time */
  #move(time) {
    this.time = clamp(Math.round(time), this.recording.packed.start, this.recording.packed.end);
    for (const watcher of this.#watchers) watcher();
  }

  #play() {
    const { start, end } = this.recording.packed;
    if (this.time >= end) this.#move(start);
    let [before, pendingTransfers] = [performance.now(), 0];
    const advance = () => {
      const now = performance.now();
      const [unit, rate] = byId("speed", HTMLSelectElement).value.split(" ");
      const amount = ((now - before) / 1000) * Number(rate);
      before = now;
      if (unit === "time") {
        this.#move(this.time > this.recording.lastChange ? end : this.time + amount * PICOSECONDS_PER_SECOND);
      } else if ((pendingTransfers += amount) >= 1) {
        this.#move(this.#timeOf(this.done + Math.floor(pendingTransfers)));
        pendingTransfers %= 1;
      }
      if (this.time < end) this.#animation = requestAnimationFrame(advance);
      else this.#pause();
    };
    this.#animation = requestAnimationFrame(advance);
    byId("play", HTMLButtonElement).textContent = "Pause";
  }

  #pause() {
    cancelAnimationFrame(this.#animation);
    this.#animation = 0;
    byId("play", HTMLButtonElement).textContent = "Play";
  }
}
