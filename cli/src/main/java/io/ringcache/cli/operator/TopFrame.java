package io.ringcache.cli.operator;

import com.fasterxml.jackson.core.JsonGenerator;
import io.ringcache.cli.terminal.Escapes;
import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.cli.terminal.NumberFormats;
import io.ringcache.cli.terminal.StyledText;
import io.ringcache.cli.terminal.TerminalOutput;
import io.ringcache.cli.terminal.TextTable;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.HotKey;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;

/**
 * One screen of {@code top}.
 *
 * @param hotKeysError why the hot keys could not be had, or empty
 */
record TopFrame(
    Instant time,
    ClusterStatus status,
    List<TrafficRates> traffic,
    List<HotKey> hotKeys,
    String hotKeysError) {
  private static final int MAX_HOT_KEYS = 10;
  private static final int MAX_KEY_CHARS = 60;

  void print(TerminalOutput out) throws IOException {
    out.line(time.truncatedTo(ChronoUnit.SECONDS).toString());
    new HealthVerdict(status).print(out);
    out.line();
    TrafficRates.table(traffic).print(out);
    out.line();
    ClusterTables.nodes(status).print(out);
    out.line();
    if (hotKeys.isEmpty()) {
      out.line(hotKeysError.isEmpty() ? "no key is hot" : "hot keys: " + hotKeysError);
    } else {
      hotKeysTable().print(out);
    }
  }

  void writeTo(JsonGenerator json) throws IOException {
    json.writeNumberField("atMillis", time.toEpochMilli());
    json.writeStringField("status", status.status());
    json.writeBooleanField("well", new HealthVerdict(status).isWell());
    json.writeArrayFieldStart("masters");
    for (TrafficRates master : traffic) {
      master.writeTo(json);
    }
    json.writeEndArray();
    if (!hotKeysError.isEmpty()) {
      json.writeStringField("hotKeysError", hotKeysError);
    }
    json.writeArrayFieldStart("hotKeys");
    for (HotKey hot : hotKeys) {
      json.writeStartObject();
      JsonLines.writeKey(json, hot.key().bytes());
      json.writeNumberField("readsPerSecond", hot.readsPerSecond());
      json.writeBooleanField("shadowed", hot.shadowed());
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private TextTable hotKeysTable() {
    TextTable table = new TextTable(">READS/S", "SHADOWED", "HOT KEY");
    for (HotKey hot : hotKeys.subList(0, Math.min(hotKeys.size(), MAX_HOT_KEYS))) {
      String key = Escapes.ofKey(hot.key().bytes());
      table.add(
          StyledText.plain(NumberFormats.count(hot.readsPerSecond())),
          StyledText.plain(hot.shadowed() ? "yes" : "no"),
          StyledText.plain(key.replaceFirst("^(.{" + (MAX_KEY_CHARS - 3) + "}).{4,}", "$1...")));
    }
    return table;
  }
}
