// Turns the masters' counters into rates.

/**
 * Rates are per second. A figure is null where there was nothing to measure.
 *
 * @typedef {{reads: number, writes: number, errors: number, hitRatio: number | null,
 *   medianMillis: number | null, p99Millis: number | null}} Rates
 */

/**
 * Each master is timed by its own uptime, so a slow answer bends no rate. One that is new or has
 * restarted is left out, and if that leaves none, the result is null.
 *
 * @type {(before: MasterStats[], after: MasterStats[]) => Rates | null}
 */
export function ratesBetween(before, after) {
  const pairs = after.flatMap((now) => {
    const then = before.find((it) => it.addr === now.addr && continues(it, now));
    return then ? [{ then, now }] : [];
  });
  const bounds = pairs[0]?.now.latency.boundsMillis;
  if (!bounds) return null;

  /** @param {"reads" | "writes" | "errors" | "hits"} name */
  const perSecond = (name) =>
    sum(
      pairs.map(
        ({ then, now }) =>
          ((now[name] - then[name]) * 1000) / (now.uptimeMillis - then.uptimeMillis),
      ),
    );
  const counts = [...bounds, Infinity].map((_, bucket) =>
    sum(
      pairs.map(
        ({ then, now }) => (now.latency.counts[bucket] ?? 0) - (then.latency.counts[bucket] ?? 0),
      ),
    ),
  );
  const reads = perSecond("reads");
  return {
    reads,
    writes: perSecond("writes"),
    errors: perSecond("errors"),
    hitRatio: reads > 0 ? perSecond("hits") / reads : null,
    medianMillis: quantile(0.5, bounds, counts),
    p99Millis: quantile(0.99, bounds, counts),
  };
}

/** @type {(then: MasterStats, now: MasterStats) => boolean} */
function continues(then, now) {
  return (
    now.uptimeMillis > then.uptimeMillis && now.reads >= then.reads && now.writes >= then.writes
  );
}

/**
 * Takes the requests of a bucket to be spread evenly over it, as Prometheus does.
 *
 * @type {(fraction: number, bounds: number[], counts: number[]) => number | null}
 */
function quantile(fraction, bounds, counts) {
  let rank = fraction * sum(counts);
  for (const [bucket, count] of counts.entries()) {
    if (count > 0 && rank <= count) {
      const low = bounds[bucket - 1] ?? 0;
      return low + (((bounds[bucket] ?? low) - low) * rank) / count;
    }
    rank -= count;
  }
  return null;
}

/** @param {number[]} values */
export const sum = (values) => values.reduce((total, value) => total + value, 0);
