package io.ringcache.cli.operator;

import static io.ringcache.cli.terminal.StyledText.plain;

import com.fasterxml.jackson.core.JsonGenerator;
import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.cli.terminal.StyledText;
import io.ringcache.cli.terminal.TextStyle;
import io.ringcache.cli.terminal.TextTable;
import io.ringcache.client.MasterStats;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/** What one master did between two readings of its counts. */
record TrafficRates(MasterStats before, MasterStats after) {
  /** Leaves out a master that is in only one reading, or that restarted between them. */
  static List<TrafficRates> between(List<MasterStats> before, List<MasterStats> after) {
    return after.stream()
        .flatMap(
            now ->
                before.stream()
                    .filter(then -> then.addr().equals(now.addr()))
                    .filter(then -> then.uptimeMillis() < now.uptimeMillis())
                    .filter(then -> then.reads() <= now.reads() && then.writes() <= now.writes())
                    .map(then -> new TrafficRates(then, now)))
        .sorted(Comparator.comparing(traffic -> traffic.after().addr()))
        .toList();
  }

  static TextTable table(List<TrafficRates> masters) {
    TextTable table =
        new TextTable("MASTER", ">READS/S", ">WRITES/S", ">ERRORS/S", ">HIT RATIO", ">P50", ">P99");
    for (TrafficRates it : masters) {
      table.add(
          plain(it.after().addr()),
          plain(rate(it.perSecond(MasterStats::reads))),
          plain(rate(it.perSecond(MasterStats::writes))),
          new StyledText(
              rate(it.perSecond(MasterStats::errors)),
              it.count(MasterStats::errors) > 0 ? TextStyle.BAD : TextStyle.PLAIN),
          plain(NumberFormats.hitRatio(it.count(MasterStats::hits), it.count(MasterStats::misses))),
          plain(it.latency(0.5)),
          plain(it.latency(0.99)));
    }
    return table;
  }

  void writeTo(JsonGenerator json) throws IOException {
    json.writeStartObject();
    json.writeStringField("addr", after.addr());
    json.writeNumberField("readsPerSecond", perSecond(MasterStats::reads));
    json.writeNumberField("writesPerSecond", perSecond(MasterStats::writes));
    json.writeNumberField("hitsPerSecond", perSecond(MasterStats::hits));
    json.writeNumberField("errorsPerSecond", perSecond(MasterStats::errors));
    writeBound(json, "p50Millis", 0.5);
    writeBound(json, "p99Millis", 0.99);
    json.writeEndObject();
  }

  private void writeBound(JsonGenerator json, String name, double fraction) throws IOException {
    OptionalDouble bound = boundMillis(fraction);
    if (bound.isPresent()) {
      json.writeNumberField(name, Math.min(bound.getAsDouble(), lastBoundMillis()));
    }
  }

  private long count(ToLongFunction<MasterStats> counter) {
    return Math.max(0, counter.applyAsLong(after) - counter.applyAsLong(before));
  }

  /** By the master's own clock, so that a slow answer does not skew it. To a tenth. */
  private double perSecond(ToLongFunction<MasterStats> counter) {
    return Math.round(10_000.0 * count(counter) / count(MasterStats::uptimeMillis)) / 10.0;
  }

  private String latency(double fraction) {
    return boundMillis(fraction).stream()
        .mapToObj(
            bound ->
                Double.isInfinite(bound) ? ">" + millis(lastBoundMillis()) : "<" + millis(bound))
        .findAny()
        .orElse("");
  }

  /** The bound of the bucket that this fraction of the requests is within, if there were any. */
  private OptionalDouble boundMillis(double fraction) {
    List<Double> bounds = after.latency().boundsMillis();
    long[] counts =
        IntStream.rangeClosed(0, bounds.size())
            .mapToLong(bucket -> count(stats -> stats.latency().counts().get(bucket)))
            .toArray();
    Arrays.parallelPrefix(counts, Long::sum);
    long total = counts[bounds.size()];
    return IntStream.rangeClosed(0, bounds.size())
        .filter(bucket -> total > 0 && counts[bucket] >= fraction * total)
        .mapToDouble(
            bucket -> bucket < bounds.size() ? bounds.get(bucket) : Double.POSITIVE_INFINITY)
        .findFirst();
  }

  private double lastBoundMillis() {
    List<Double> bounds = after.latency().boundsMillis();
    return bounds.get(bounds.size() - 1);
  }

  private static String rate(double perSecond) {
    return perSecond > 0 && perSecond < 10
        ? String.valueOf(perSecond)
        : NumberFormats.count(Math.round(perSecond));
  }

  private static String millis(double millis) {
    return BigDecimal.valueOf(millis).stripTrailingZeros().toPlainString() + "ms";
  }
}
