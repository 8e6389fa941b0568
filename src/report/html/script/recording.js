// Unpacks what the model computed (recording.rs and frames.rs), and looks things up in it. Times are picoseconds.

/**
 * @typedef {{name: string, kind: "bit" | "bus" | "row", steps: number[], values: number[], labels: string[]}} PackedLane
 * @typedef {{access: "instruction" | "write" | "status" | "read", byte: number, text: string, dropped: boolean}} Meaning
 * @typedef {{steps: number[], lengths: number[], values: number[], meanings: Meaning[]}} Transfers
 * @typedef {"cells" | "lit" | "ddram" | "addresses" | "onGlass" | "cgram" | "registers" | "flags"} PartName
 * @typedef {{parts: [PartName, number][], patches: number[], glyphs: number[][]}} Frames
 * @typedef {{caption: string, rows: string[], cells: number[][]}} Still
 * @typedef {{start: number, end: number, reportedAt: number, columns: number, blinkPhase: number, characters: string[],
 *   lanes: PackedLane[], transfers: Transfers, frames: Frames, stills: Still[]}} Packed
 * @typedef {PackedLane & {times: Float64Array}} Lane
 * @typedef {Record<PartName, Uint32Array>} Frame
 */

/** A whole frame is kept this often, so that any other is only a few patches away. */
const KEY_FRAME_SPACING = 256;

/**
 * How many of the ascending `values` are at most `limit`.
 * @param {ArrayLike<number>} values
 * @param {number} limit
 */
export function countUpTo(values, limit) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @param {Lane} lane @param {number} time */
export function labelAt(lane, time) {
  return lane.labels[lane.values[Math.max(0, countUpTo(lane.times, time) - 1)]];
}

/** @param {number[]} steps */
function runningTotals(steps) {
  const totals = Float64Array.from(steps);
  for (let index = 1; index < totals.length; index++) totals[index] += totals[index - 1];
  return totals;
}

export class Recording {
  /** @param {string} base64 */
  static async unpack(base64) {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Recording(await new Response(json).json());
  }

  /** @param {Packed} packed */
  constructor(packed) {
    this.packed = packed;
    /** @type {Lane[]} */
    this.lanes = packed.lanes.map((lane) => ({ ...lane, times: runningTotals(lane.steps) }));
    /** When each transfer was taken, and when its E first rose. */
    this.falls = runningTotals(packed.transfers.steps);
    this.rises = this.falls.map((fall, index) => fall - packed.transfers.lengths[index]);
    this.count = this.falls.length;
    /** The time of the last change. A run may go on for seconds after it, to be sure that nothing follows. */
    this.lastChange = Math.max(...this.lanes.map(({ times }) => times[times.length - 1]));

    /** @type {{numbers: Uint32Array, nextPatch: number}[]} */
    this.keyFrames = [];
    const numbers = new Uint32Array(packed.frames.parts.reduce((sum, [, length]) => sum + length, 0));
    for (let done = 0, nextPatch = 0; done <= this.count; done++) {
      nextPatch = this.#patch(numbers, nextPatch);
      if (done % KEY_FRAME_SPACING === 0) this.keyFrames.push({ numbers: numbers.slice(), nextPatch });
    }
  }

  /** @param {number} index A transfer, from 0. */
  meaning(index) {
    const { meanings, values } = this.packed.transfers;
    return meanings[values[index]];
  }

  /**
   * The LCD's state once `done` transfers are done.
   * @param {number} done
   */
  frame(done) {
    const key = this.keyFrames[Math.floor(done / KEY_FRAME_SPACING)];
    const numbers = key.numbers.slice();
    for (let left = done % KEY_FRAME_SPACING, next = key.nextPatch; left > 0; left--) next = this.#patch(numbers, next);
    let offset = 0;
    const parts = this.packed.frames.parts.map(([name, length]) => [name, numbers.subarray(offset, (offset += length))]);
    return /** @type {Frame} */ (Object.fromEntries(parts));
  }

  /**
   * Applies the patch that starts at `at`, and gives the start of the next.
   * @param {Uint32Array} numbers
   * @param {number} at
   */
  #patch(numbers, at) {
    const { patches } = this.packed.frames;
    const end = at + 1 + 2 * patches[at];
    for (let pair = at + 1; pair < end; pair += 2) numbers[patches[pair]] = patches[pair + 1];
    return end;
  }
}
