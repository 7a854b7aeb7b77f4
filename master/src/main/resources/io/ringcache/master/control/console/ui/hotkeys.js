// The list of hot keys.

import { hasStatus, messageOf } from "./api.js";
import { badge, byId, draw, html, onButton } from "./dom.js";
import { printable, rate } from "./format.js";
import { lookUp } from "./keys.js";
import { askForToken } from "./token.js";

export function setUpHotKeys() {
  onButton("hot-keys", (button) => (button.value ? lookUp(button.value) : askForToken("admin")));
}

/** @param {HotKey[]} keys */
export function showHotKeys(keys) {
  draw(byId("hot-keys"), keys.length > 0 ? keys.map(lineOf) : [notice("No key is read often.")]);
}

/** @param {unknown} error */
export function explainNoHotKeys(error) {
  const unlock = html("button", { type: "button", class: "small" }, "Enter it");
  draw(byId("hot-keys"), [
    hasStatus(error, 401)
      ? notice("Hot keys need the admin token.", unlock)
      : notice(`Not known: ${printable(messageOf(error))}.`),
  ]);
}

/** @param {(string | Element)[]} content */
const notice = (...content) => html("li", { class: "faint" }, ...content);

/** @param {HotKey} hot */
function lineOf({ key, encoding, readsPerSecond, shadowed }) {
  const name = html("code", {}, printable(key));
  // The field for a key takes neither bytes nor line breaks.
  const canBeTyped = !encoding && printable(key) === key;
  return html(
    "li",
    { "data-key": `${encoding} ${key}` },
    canBeTyped
      ? html("button", { type: "button", class: "link", value: key, title: "Look up" }, name)
      : name,
    !!encoding && badge("idle", encoding),
    shadowed && badge("busy", "on master"),
    html("span", { class: "number" }, `${rate(readsPerSecond)} reads/s`),
  );
}
