// Connects the routes to the parts of the page. docs/console.md describes it.

import { noteMemory, noteStats } from "./charts.js";
import { noteContact, noteFailure, setUpContact } from "./contact.js";
import { showEvents } from "./events.js";
import { explainNoHotKeys, setUpHotKeys, showHotKeys } from "./hotkeys.js";
import { withHues } from "./hues.js";
import { setUpKeys } from "./keys.js";
import { showNodes } from "./nodes.js";
import { poll } from "./poll.js";
import { setUpPurging } from "./purge.js";
import { setUpResizing } from "./resize.js";
import { showRing } from "./ring.js";
import { showSizing } from "./sizing.js";
import { setUpToken } from "./token.js";
import { showStatus } from "./verdict.js";

setUpToken();
setUpContact();
setUpResizing();
setUpHotKeys();
setUpKeys();
setUpPurging();

void poll("/cluster", showCluster, noteFailure);
void poll(
  "/stats",
  (/** @type {{masters: MasterStats[]}} */ body) => noteStats(body.masters),
  () => noteStats([]),
);
void poll(
  "/hotkeys",
  (/** @type {{keys: HotKey[]}} */ body) => showHotKeys(body.keys),
  explainNoHotKeys,
);
// Past events stay true when a call fails, and the verdict says that contact is lost.
void poll(
  "/events",
  (/** @type {{events: ClusterEvent[]}} */ body) => showEvents(body.events),
  () => {},
);

/** @param {ClusterReport} report */
function showCluster(report) {
  const nodes = withHues(report.nodes);
  showStatus(report);
  showRing(report, nodes);
  showNodes(nodes);
  showSizing(report);
  noteMemory(nodes);
  noteContact(report);
}
