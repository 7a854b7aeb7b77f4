package io.ringcache.cli.operator;

import com.fasterxml.jackson.core.JsonGenerator;
import io.ringcache.cli.terminal.Escapes;
import io.ringcache.cli.terminal.Figures;
import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.cli.terminal.Output;
import io.ringcache.cli.terminal.Span;
import io.ringcache.cli.terminal.Table;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.HotKey;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;

/**
 * One screen of {@code top}.
 *
 * @param hotKeysTrouble why the hot keys could not be had, or empty
 */
record TopFrame(
    Instant time,
    ClusterStatus status,
    List<Traffic> traffic,
    List<HotKey> hotKeys,
    String hotKeysTrouble) {
  private static final int MAX_HOT_KEYS = 10;
  private static final int MAX_KEY_CHARS = 60;

  void print(Output out) throws IOException {
    out.line(time.truncatedTo(ChronoUnit.SECONDS).toString());
    new Verdict(status).print(out);
    out.line();
    Traffic.table(traffic).print(out);
    out.line();
    ClusterTables.nodes(status).print(out);
    out.line();
    if (hotKeys.isEmpty()) {
      out.line(hotKeysTrouble.isEmpty() ? "no key is hot" : "hot keys: " + hotKeysTrouble);
    } else {
      hotKeysTable().print(out);
    }
  }

  void writeTo(JsonGenerator json) throws IOException {
    json.writeNumberField("atMillis", time.toEpochMilli());
    json.writeStringField("status", status.status());
    json.writeBooleanField("well", new Verdict(status).isWell());
    json.writeArrayFieldStart("masters");
    for (Traffic master : traffic) {
      master.writeTo(json);
    }
    json.writeEndArray();
    if (!hotKeysTrouble.isEmpty()) {
      json.writeStringField("hotKeysError", hotKeysTrouble);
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

  private Table hotKeysTable() {
    Table table = new Table(">READS/S", "SHADOWED", "HOT KEY");
    for (HotKey hot : hotKeys.subList(0, Math.min(hotKeys.size(), MAX_HOT_KEYS))) {
      String key = Escapes.ofKey(hot.key().bytes());
      table.add(
          Span.plain(Figures.count(hot.readsPerSecond())),
          Span.plain(hot.shadowed() ? "yes" : "no"),
          Span.plain(key.replaceFirst("^(.{" + (MAX_KEY_CHARS - 3) + "}).{4,}", "$1...")));
    }
    return table;
  }
}
