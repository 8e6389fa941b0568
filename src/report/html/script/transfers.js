// The list of decoded transfers. Only the rows in view exist, so a long list costs nothing.

import { add, byId, onKeys } from "./dom.js";
import { clamp, formatTime, grouped, hex } from "./format.js";
import { countUpTo } from "./recording.js";

/** @typedef {import("./playhead.js").Playhead} Playhead */

/** The height of `.transfer` in style.css. */
const ROW_HEIGHT = 26;
const SPARE_ROWS = 2;

/** @param {Playhead} playhead */
export function showTransfers(playhead) {
  const { recording } = playhead;
  const [list, rows] = [byId("list", HTMLElement), byId("list-rows", HTMLElement)];
  const hidePolls = byId("hide-polls", HTMLInputElement);
  const all = new Uint32Array(recording.count).map((_, index) => index);
  const withoutPolls = all.filter((index) => recording.meaning(index).access !== "status");
  byId("polls", HTMLElement).hidden = withoutPolls.length === all.length;
  hidePolls.checked = withoutPolls.length > 0;
  byId("transfers", HTMLElement).style.setProperty("--digits", `${Math.max(3, grouped(all.length).length)}ch`);

  const listed = () => (hidePolls.checked ? withoutPolls : all);
  /** The row of the last transfer that is done; -1 before the first. */
  const current = () => countUpTo(listed(), playhead.done - 1) - 1;
  const rowsInView = () => Math.ceil(list.clientHeight / ROW_HEIGHT);

  /** @param {number} row */
  const pick = (row) => {
    if (listed().length > 0) playhead.seekStop(listed()[clamp(row, 0, listed().length - 1)] + 1);
  };

  /** @param {number} row */
  const addRow = (row) => {
    const index = listed()[row];
    const { access, byte, text, dropped } = recording.meaning(index);
    const item = Object.assign(add(rows, "div"), {
      id: `transfer-${index + 1}`,
      className: `transfer ${dropped ? "dropped" : access}`,
      title: text,
      role: "option",
      ariaSelected: String(row === current()),
      ariaPosInSet: String(row + 1),
      ariaSetSize: String(listed().length),
    });
    item.style.top = `${row * ROW_HEIGHT}px`;
    const meaning = dropped ? `dropped: ${text}` : text;
    for (const field of [grouped(index + 1), formatTime(recording.falls[index], 7), hex(byte), meaning]) add(item, "span", field);
    if (row === current()) list.setAttribute("aria-activedescendant", item.id);
  };

  let drawn = "";
  const draw = () => {
    const top = Math.floor(list.scrollTop / ROW_HEIGHT);
    const end = Math.min(listed().length, top + rowsInView() + SPARE_ROWS);
    const wanted = [top, end, current(), hidePolls.checked].join();
    if (wanted === drawn) return;
    drawn = wanted;
    list.removeAttribute("aria-activedescendant");
    rows.replaceChildren();
    for (let row = Math.max(0, top - SPARE_ROWS); row < end; row++) addRow(row);
  };

  const follow = () => {
    rows.style.height = `${listed().length * ROW_HEIGHT}px`;
    const top = current() * ROW_HEIGHT;
    const nearest = clamp(list.scrollTop, top + ROW_HEIGHT - list.clientHeight, top);
    // After a long jump the row is centred, since the transfers around it matter too.
    list.scrollTop = Math.abs(nearest - list.scrollTop) > 2 * ROW_HEIGHT ? top - list.clientHeight / 2 : nearest;
    draw();
  };

  playhead.watch(follow);
  hidePolls.addEventListener("change", follow);
  list.addEventListener("scroll", draw);
  new ResizeObserver(follow).observe(list);
  rows.addEventListener("click", (event) => {
    pick(Math.floor((event.clientY - rows.getBoundingClientRect().top) / ROW_HEIGHT));
  });
  onKeys(list, {
    ArrowUp: () => pick(current() - 1),
    ArrowDown: () => pick(current() + 1),
    PageUp: () => pick(current() - rowsInView() + 1),
    PageDown: () => pick(current() + rowsInView() - 1),
    Home: () => pick(0),
    End: () => pick(Infinity),
  });
}
