// Adding and draining nodes.

import { act, CANCELLED, confirmed } from "./action.js";
import { call } from "./api.js";
import { field, onButton, onSubmit } from "./dom.js";
import { printable } from "./format.js";
import { withToken } from "./token.js";

export function setUpResizing() {
  onSubmit("add-form", () => act("nodes-outcome", add));
  onButton("nodes", (button) => act("nodes-outcome", () => remove(button.value, button.dataset)));
}

async function add() {
  const addr = field("add-address").value.trim();
  await withToken("admin", () => call("POST", "/nodes", { json: { addr } }));
  field("add-address").value = "";
  return `The node at ${printable(addr)} is a member.`;
}

/** @type {(addr: string, node: DOMStringMap) => Promise<string>} */
async function remove(addr, { name, state }) {
  const isDown = state === "down";
  const verb = isDown ? "Remove" : "Drain";
  const effect = isDown
    ? "The other nodes make its copies again. Keys that only it holds are lost."
    : "Its keys move to the other nodes, and it is then emptied.";
  const text = `${effect} It stays out until you add ${addr} again.`;
  if (!(await confirmed({ title: `${verb} node ${name}?`, text, verb }))) return CANCELLED;
  await withToken("admin", () => call("DELETE", `/nodes/${encodeURIComponent(addr)}`));
  return isDown
    ? `Node ${name} is removed.`
    : `Node ${name} can be stopped once it is gone from this table.`;
}
