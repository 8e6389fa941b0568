// The script's entry point. Without the script, the page still gives the verdict, the screen's text and the findings.

import { byId } from "./dom.js";
import { showLcd } from "./lcd.js";
import { showMemory } from "./memory.js";
import { Playhead } from "./playhead.js";
import { Recording } from "./recording.js";
import { showTransfers } from "./transfers.js";
import { Waveform } from "./waveform.js";

/**
 * @param {HTMLButtonElement} button
 * @returns {import("./lanes.js").Mark}
 */
function markOf(button) {
  const { time, measured, required, label = "", severity } = button.dataset;
  return { time: Number(time), measured: Number(measured), required: Number(required), label, severity };
}

try {
  const recording = await Recording.unpack(byId("recording", HTMLScriptElement).text);
  document.body.classList.add("ready");
  const playhead = new Playhead(recording);
  const jumps = [...document.querySelectorAll("button")].filter((button) => button.classList.contains("jump"));
  const findings = jumps.map(markOf).filter((mark) => mark.severity);
  // The most severe findings are drawn last, so that they are on top.
  for (const { time, severity = "" } of findings.slice().reverse()) playhead.markOnTimeline(time, severity);
  showLcd(playhead);
  showMemory(playhead);
  const waveform = new Waveform(playhead, findings);
  showTransfers(playhead);
  for (const button of jumps) button.addEventListener("click", () => waveform.jump(markOf(button)));
} catch (error) {
  document.body.classList.remove("ready");
  byId("trouble", HTMLElement).textContent = `The timeline cannot be shown (${error}). Try a newer browser.`;
}
