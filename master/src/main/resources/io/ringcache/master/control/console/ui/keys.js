// Looking up, setting and deleting one key.

import { act, CANCELLED, confirmed } from "./action.js";
import { call, hasStatus } from "./api.js";
import { byId, field, onSubmit } from "./dom.js";
import { bytes, count, duration, printable, quoted } from "./format.js";
import { withToken } from "./token.js";

const MAX_SHOWN_CHARACTERS = 20_000;

export function setUpKeys() {
  onSubmit("key-form", () => onKey(get));
  onSubmit("set-form", () => onKey(set));
  byId("delete").addEventListener("click", () => onKey(remove));
}

/** @param {string} key */
export function lookUp(key) {
  field("key").value = key;
  field("key").focus();
  onKey(get);
}

/** @param {(key: string) => Promise<string>} work */
function onKey(work) {
  if (!field("key").reportValidity()) return;
  const key = field("key").value;
  void act("key-outcome", async () => {
    byId("found").hidden = true;
    try {
      return await withToken("data", () => work(key));
    } catch (error) {
      if (hasStatus(error, 404)) return `There is no key ${quoted(key)}.`;
      throw error;
    }
  });
}

/**
 * A query carries every key; a browser would rewrite `..` in a path.
 *
 * @param {string} key
 */
const pathOf = (key) => `/data?key=${encodeURIComponent(key)}`;

/** @param {string} key */
async function get(key) {
  /** @type {{body: {value: string, encoding?: string}, headers: Headers}} */
  const { body, headers } = await call("GET", pathOf(key));
  const { value, encoding } = body;
  byId("found").textContent = value.slice(0, MAX_SHOWN_CHARACTERS).replace(/[^\n\t]+/g, printable);
  byId("found").hidden = value === "";

  const size = encoding ? atob(value).length : new Blob([value]).size;
  const ttlMillis = headers.get("X-TTL-Ms");
  return [
    `${quoted(key)} holds ${bytes(size)}, and ${ttlMillis ? `expires in ${duration(Number(ttlMillis))}` : "does not expire"}.`,
    encoding && "It is not text, so it is shown in base64.",
    value.length > MAX_SHOWN_CHARACTERS &&
      `The first ${count(MAX_SHOWN_CHARACTERS)} characters are shown.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** @param {string} key */
async function set(key) {
  const json = { key, value: field("value").value, ttl: field("ttl").valueAsNumber || 0 };
  try {
    await call("POST", "/data", { json, headers: { "If-None-Match": "*" } });
  } catch (error) {
    if (!hasStatus(error, 412)) throw error;
    const text = `The key ${quoted(key)} has a value, which will be lost.`;
    if (!(await confirmed({ title: "Replace the value?", text, verb: "Replace" })))
      return CANCELLED;
    await call("POST", "/data", { json });
  }
  return `${quoted(key)} is set.`;
}

/** @param {string} key */
async function remove(key) {
  const text = `The key ${quoted(key)} will be gone from every node.`;
  if (!(await confirmed({ title: "Delete the key?", text, verb: "Delete" }))) return CANCELLED;
  await call("DELETE", pathOf(key));
  return `${quoted(key)} is deleted.`;
}
