import assert from "node:assert/strict";
import { test } from "node:test";
import { ratesBetween } from "../../main/resources/io/ringcache/master/control/console/ui/rates.js";

function master(addr, uptimeMillis, { counts = [0, 0, 0], ...counters } = {}) {
  const latency = { boundsMillis: [1, 11], counts };
  return { addr, uptimeMillis, reads: 0, writes: 0, hits: 0, errors: 0, latency, ...counters };
}

test("each master's rate goes by its own uptime, whatever the order", () => {
  const rates = ratesBetween(
    [master("a", 1000, { reads: 50 }), master("b", 9000)],
    [
      master("b", 11_000, { reads: 600, hits: 400, errors: 4 }),
      master("a", 2000, { reads: 150, hits: 100, writes: 7 }),
    ],
  );
  assert.deepEqual([rates.reads, rates.writes, rates.errors, rates.hitRatio], [400, 7, 2, 0.75]);
});

test("a master that appears or restarts makes no spike and no negative rate", () => {
  const steady = (millis) => master("a", millis, { reads: millis });
  const before = [steady(1000), master("b", 5000, { reads: 900 })];
  const others = [
    master("c", 9000, { reads: 1e9 }),
    master("b", 100, { reads: 1e3 }),
    master("b", 6000, { reads: 3 }),
  ];
  for (const other of others) {
    assert.equal(ratesBetween(before, [steady(2000), other]).reads, 1000);
    assert.equal(ratesBetween(before, [other]), null);
  }
});

test("percentiles are of the requests since the last look", () => {
  const between = (counts) =>
    ratesBetween([master("a", 0, { counts: [500, 0, 0] })], [master("a", 1000, { counts })]);
  assert.equal(between([500, 100, 0]).medianMillis, 6);
  assert.equal(between([550, 50, 0]).p99Millis, 10.8);
  assert.equal(between([500, 0, 1]).p99Millis, 11);
});

test("with no requests there is no latency and no hit ratio", () => {
  const rates = ratesBetween([master("a", 0)], [master("a", 1000)]);
  assert.deepEqual([rates.reads, rates.p99Millis, rates.hitRatio], [0, null, null]);
});
