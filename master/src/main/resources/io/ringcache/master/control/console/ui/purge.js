// Purging by prefix, by tag, or everything.

import { act, CANCELLED, confirmed } from "./action.js";
import { call } from "./api.js";
import { byId, field, onSubmit } from "./dom.js";
import { counted, quoted } from "./format.js";
import { withToken } from "./token.js";

/** A purge by prefix looks at every key. */
const TIMEOUT_MILLIS = 600_000;

export function setUpPurging() {
  onSubmit("purge-form", () => {
    const match = field("purge-match").value;
    if (field("purge-by").value === "tag") {
      purge({ tag: match }, "Purge by tag", `Every origin's answer with the tag ${quoted(match)}`);
    } else {
      purge({ prefix: match }, "Purge by prefix", `Every key that starts with ${quoted(match)}`);
    }
  });
  byId("purge-all").addEventListener("click", () =>
    purge({ all: true }, "Purge everything", "Every key in the cluster"),
  );
}

/** @type {(json: object, verb: string, victims: string) => void} */
function purge(json, verb, victims) {
  void act("purge-outcome", async () => {
    const text = `${victims} will be deleted. This cannot be undone.`;
    if (!(await confirmed({ title: `${verb}?`, text, verb }))) return CANCELLED;
    /** @type {{body: {purged?: number}}} */
    const { body } = await withToken("admin", () =>
      call("POST", "/purge", { json, timeoutMillis: TIMEOUT_MILLIS }),
    );
    return `${victims} is gone${body.purged === undefined ? "" : `: ${counted(body.purged, "key")}`}.`;
  });
}
