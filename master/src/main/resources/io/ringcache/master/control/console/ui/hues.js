// Gives each node a colour, which it keeps while others come and go.

const HUE_COUNT = 8;

/** @typedef {NodeLine & {hue: number}} ShownNode */

/** @type {Map<string, number>} */
const hues = new Map();

/** @param {NodeLine} node */
export const keyOf = (node) => (node.id ? `id ${node.id}` : `at ${node.addr}`);

/**
 * @param {NodeLine[]} nodes
 * @returns {ShownNode[]} in the order of their names, with aux2 before aux10
 */
export function withHues(nodes) {
  const present = new Set(nodes.map(keyOf));
  for (const key of hues.keys()) {
    if (!present.has(key)) hues.delete(key);
  }
  return [...nodes]
    .sort((a, b) => (a.id || a.addr).localeCompare(b.id || b.addr, "en", { numeric: true }))
    .map((node) => {
      const hue = hues.get(keyOf(node)) ?? leastUsed();
      hues.set(keyOf(node), hue);
      return { ...node, hue };
    });
}

function leastUsed() {
  const used = [...hues.values()];
  const uses = Array.from(
    { length: HUE_COUNT },
    (_, hue) => used.filter((it) => it === hue).length,
  );
  return uses.indexOf(Math.min(...uses));
}
