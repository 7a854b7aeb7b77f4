// What every action shares: asking first, and saying how it ended.

import { messageOf } from "./api.js";
import { byId, dialog } from "./dom.js";
import { printable } from "./format.js";

/**
 * Cancel has the focus, so a stray Enter destroys nothing.
 *
 * @param {{title: string, text: string, verb: string}} question
 * @returns {Promise<boolean>}
 */
export function confirmed({ title, text, verb }) {
  const box = dialog("confirm");
  // An answer must not count for two questions.
  if (box.open) return Promise.resolve(false);
  byId("confirm-title").textContent = title;
  byId("confirm-text").textContent = text;
  byId("confirm-yes").textContent = verb;
  box.returnValue = "";
  box.showModal();
  return new Promise((resolve) => {
    box.addEventListener("close", () => resolve(box.returnValue === "yes"), { once: true });
  });
}

export const CANCELLED = "Nothing was changed.";

/**
 * Runs the work and writes its words, or its error, to an output. While that output waits for one
 * action it takes no other, so a double click does nothing twice.
 *
 * @param {string} outputId
 * @param {() => Promise<string>} work
 */
export async function act(outputId, work) {
  const output = byId(outputId);
  if (output.dataset.tone === "busy") return;
  /** @type {(tone: Tone, text: string) => void} */
  const say = (tone, text) => {
    output.dataset.tone = tone;
    output.textContent = text;
  };
  say("busy", "Working…");
  try {
    say("idle", await work());
  } catch (error) {
    say("bad", `Failed: ${printable(messageOf(error))}`);
  }
}
