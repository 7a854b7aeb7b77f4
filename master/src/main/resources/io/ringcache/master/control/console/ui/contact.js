// Whether the page is current, and which master it hears from.

import { hasStatus, messageOf } from "./api.js";
import { byId, draw } from "./dom.js";
import { clock, printable } from "./format.js";
import { askForToken } from "./token.js";
import { showVerdict } from "./verdict.js";

/** Long enough for a proxy to turn to the other master. */
const LOST_AFTER_MILLIS = 4000;
const SOURCE_MILLIS = 10_000;

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let heardMillis = 0;
let otherHeardMillis = 0;
let source = "";

export function setUpContact() {
  byId("unlock").addEventListener("click", () => askForToken("data"));
}

/** @param {ClusterReport} report */
export function noteContact({ masters: [master], epoch }) {
  if (master?.addr !== source) otherHeardMillis = heardMillis;
  source = master?.addr ?? "";
  heardMillis = Date.now();
  main.dataset.contact = "live";
  byId("unlock").hidden = true;
  const from =
    heardMillis - otherHeardMillis < SOURCE_MILLIS
      ? "both masters"
      : `the ${master?.role}, ${source}`;
  draw(byId("source"), [`Live from ${from} · epoch ${epoch}`]);
}

/** @param {unknown} error */
export function noteFailure(error) {
  const isLocked = hasStatus(error, 401);
  if (!isLocked && Date.now() - heardMillis < LOST_AFTER_MILLIS) return;

  if (heardMillis > 0) main.dataset.contact = "lost";
  draw(byId("source"), []);
  draw(byId("progress"), []);
  const age = heardMillis > 0 ? ` What is shown is from ${clock(heardMillis)}.` : "";
  if (isLocked) {
    const text = `This cluster needs a token.${age}`;
    showVerdict({ tone: "idle", title: "Locked", text, concerns: [] });
    if (byId("unlock").hidden) void askForToken("data");
  } else {
    const text = `The page keeps calling, but ${printable(messageOf(error))}.${age}`;
    showVerdict({ tone: "bad", title: "No contact", text, concerns: [] });
  }
  byId("unlock").hidden = !isLocked;
}
