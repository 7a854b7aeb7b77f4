// Asks for a token. One is enough, because the admin token opens the data too.

import { call, currentToken, hasStatus, keepToken, messageOf } from "./api.js";
import { byId, dialog, field, onSubmit } from "./dom.js";

/** A token is tried on a route of its kind first, so a wrong one never displaces one that works. */
const NEEDS = {
  data: {
    route: "/cluster",
    text: "Enter the API token to see this cluster, or the admin token to manage it too.",
    refusal: "That is neither the API token nor the admin token.",
  },
  admin: {
    route: "/hotkeys",
    text: "This needs the admin token.",
    refusal: "That is not the admin token.",
  },
};

/** @typedef {keyof typeof NEEDS} Need */

const prompt = dialog("token-dialog");
let need = NEEDS.data;

/**
 * @param {Need} kind
 * @returns {Promise<boolean>} whether one was given
 */
export function askForToken(kind) {
  if (!prompt.open) {
    need = NEEDS[kind];
    byId("token-text").textContent = `${need.text} It is kept for this tab only.`;
    byId("token-outcome").textContent = "";
    prompt.returnValue = "";
    prompt.showModal();
  }
  return new Promise((resolve) => {
    prompt.addEventListener("close", () => resolve(prompt.returnValue === "given"), { once: true });
  });
}

/**
 * Makes a call, and if it lacks a token, asks for one and makes it again.
 *
 * @template T
 * @param {Need} kind
 * @param {() => Promise<T>} attempt
 */
export async function withToken(kind, attempt) {
  try {
    return await attempt();
  } catch (error) {
    if (hasStatus(error, 401) && (await askForToken(kind))) return attempt();
    throw error;
  }
}

export function setUpToken() {
  onSubmit("token-form", tryToken);
  byId("token-cancel").addEventListener("click", () => prompt.close());
  prompt.addEventListener("close", () => {
    field("token").value = "";
    byId("forget-token").hidden = !currentToken();
  });
  byId("token-outcome").dataset.tone = "bad";
  byId("forget-token").hidden = !currentToken();
  byId("forget-token").addEventListener("click", () => {
    keepToken("");
    location.reload();
  });
}

async function tryToken() {
  const token = field("token").value.trim();
  try {
    await call("GET", need.route, { token });
    keepToken(token);
    prompt.close("given");
  } catch (error) {
    byId("token-outcome").textContent = hasStatus(error, 401)
      ? need.refusal
      : `It could not be checked: ${messageOf(error)}.`;
    field("token").select();
  }
}
