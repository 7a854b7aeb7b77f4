import assert from "node:assert/strict";
import { test } from "node:test";
import { judge } from "../../main/resources/io/ringcache/master/control/console/ui/judge.js";

const node = (id, state = "up", disk = "ok") => ({ id, addr: "n:1", state, disk });
const verdictOn = (changes) =>
  judge({
    status: "healthy",
    replicationFactor: 2,
    masters: [],
    nodes: [node("a"), node("b")],
    problems: [],
    ...changes,
  });

test("a healthy cluster is green only if there is nothing to look into", () => {
  assert.equal(verdictOn({}).tone, "good");
  for (const trouble of [
    { problems: ["serving without a quorum"] },
    { masters: [{ addr: "m:1", role: "unreachable" }] },
    { nodes: [node("a", "up", "slow")] },
    { nodes: [node("a", "up", "failed")] },
    { nodes: [node("a"), node("", "down")] },
  ]) {
    const { tone, concerns } = verdictOn(trouble);
    assert.deepEqual([tone, concerns.length], ["warn", 1], JSON.stringify(trouble));
  }
});

test("one node is not said to hold two copies", () => {
  assert.equal(verdictOn({ nodes: [node("a")] }).text, "1 node is up, and every key has 1 copy.");
});

test("a few nodes that are down are named, and many are counted", () => {
  const down = (ids) =>
    verdictOn({ status: "unavailable", nodes: [...ids].map((id) => node(id, "down")) });
  assert.equal(down("ab").tone, "bad");
  assert.match(down("ab").text, /Nodes a and b are down\.$/);
  assert.match(down("abcd").text, /4 nodes are down\.$/);
});
