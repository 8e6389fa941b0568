// The registers, DDRAM and CGRAM.

import { add, byId, setText } from "./dom.js";
import { hex } from "./format.js";
import { drawDots } from "./lcd.js";
import { labelAt } from "./recording.js";

/**
 * @typedef {import("./playhead.js").Playhead} Playhead
 * @typedef {import("./recording.js").Frame} Frame
 */

const ROWS_PER_GLYPH = 8;

/**
 * The registers and flags of a frame, which are in the order of frames.rs.
 * @param {Frame} frame
 */
function controllerOf(frame) {
  const [ac, ir, dr, shift] = frame.registers;
  const [inCgram, eightBit, twoLines, tallFont, display, cursor, blink, increment, shiftOnWrite] = frame.flags;
  return { ac, ir, dr, shift, inCgram, eightBit, twoLines, tallFont, display, cursor, blink, increment, shiftOnWrite };
}

/** @param {Frame} frame @param {string} busyFlag */
function showRegisters(frame, busyFlag) {
  const state = controllerOf(frame);
  const list = byId("registers", HTMLElement);
  const registers = {
    AC: `${hex(state.ac)} in ${state.inCgram ? "CGRAM" : "DDRAM"}`,
    BF: busyFlag,
    IR: hex(state.ir),
    DR: hex(state.dr),
    function: `${state.eightBit ? 8 : 4}-bit, ${state.twoLines ? "2 lines" : "1 line"}, 5x${state.tallFont ? 10 : 8}`,
    display: `${state.display ? "on" : "off"}${state.cursor ? ", cursor" : ""}${state.blink ? ", blink" : ""}`,
    entry: `${state.increment ? "increment" : "decrement"}${state.shiftOnWrite ? ", shift" : ""}`,
    "shifted left": String(state.shift),
  };
  Object.entries(registers).forEach(([name, value], position) => {
    const pair = list.children[position] ?? add(list, "div");
    setText(pair.children[0] ?? add(pair, "dt"), name);
    setText(pair.children[1] ?? add(pair, "dd"), value);
  });
}

/** @param {Playhead} playhead */
export function showMemory(playhead) {
  const { recording } = playhead;
  const first = recording.frame(0);
  const busyLane = recording.lanes.find((lane) => lane.name === "BF");
  const cells = Array.from(first.ddram, () => {
    const box = add(byId("ddram", HTMLElement), "div");
    return { box, address: add(box, "span"), character: add(box, "b"), code: add(box, "span") };
  });
  const glyphs = Array.from({ length: first.cgram.length / ROWS_PER_GLYPH }, (_, code) => {
    const figure = add(byId("cgram", HTMLElement), "figure");
    const [canvas, column] = [add(figure, "canvas"), add(figure, "div")];
    canvas.ariaHidden = "true";
    add(figure, "figcaption", `glyph ${code}`);
    return { canvas, bytes: Array.from({ length: ROWS_PER_GLYPH }, () => add(column, "span")), drawn: "" };
  });

  playhead.watch(() => {
    const frame = recording.frame(playhead.done);
    const { ac, inCgram } = controllerOf(frame);
    showRegisters(frame, busyLane ? labelAt(busyLane, playhead.time) : "");
    cells.forEach(({ box, address, character, code }, cell) => {
      setText(address, hex(frame.addresses[cell]));
      setText(character, recording.packed.characters[frame.ddram[cell]]);
      setText(code, hex(frame.ddram[cell]));
      box.classList.toggle("on-glass", frame.onGlass[cell] === 1);
      box.classList.toggle("at-ac", !inCgram && frame.addresses[cell] === ac);
    });
    glyphs.forEach((glyph, code) => {
      const rows = frame.cgram.subarray(code * ROWS_PER_GLYPH, (code + 1) * ROWS_PER_GLYPH);
      if (glyph.drawn !== rows.join()) drawDots(glyph.canvas, [rows], 1, 0.3);
      glyph.drawn = rows.join();
      glyph.bytes.forEach((byte, row) => {
        setText(byte, hex(rows[row]));
        byte.classList.toggle("at-ac", inCgram === 1 && code * ROWS_PER_GLYPH + row === ac);
      });
    });
  });
}
