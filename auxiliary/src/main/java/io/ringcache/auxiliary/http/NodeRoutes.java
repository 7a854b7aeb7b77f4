package io.ringcache.auxiliary.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.auxiliary.membership.NodeAgent;
import io.ringcache.auxiliary.replica.StoreScan;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.compression.Envelope;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.http.CompressedAnswers;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.common.link.Reply;
import io.ringcache.common.loop.LoopConfined;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.text.Utf8;
import io.ringcache.common.time.ClusterTime;
import java.io.IOException;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * A node's HTTP routes: probes from the masters, health, and two for debugging.
 *
 * @param reader gives a key's whole entry, from memory or from disk
 */
public record NodeRoutes(
    LoopConfined<NodeAgent> agent,
    ProbeHandler probes,
    Store store,
    Function<Bytes, Optional<Entry>> reader,
    ClusterTime time) {
  /** Stands before the base64 of a key or value that is not UTF-8. */
  private static final String BINARY_PREFIX = "base64:";

  public void addTo(JavalinConfig config) {
    config.routes.get("/health", context -> Json.answer(context, Map.of("status", "ok")));
    config.routes.get("/ready", this::ready);
    config.routes.get("/mappings", this::mappings);
    config.routes.delete("/erase", this::erase);
    config.routes.post(Probe.PATH, this::probe);
  }

  private void ready(Context context) {
    Optional<String> whyNotReady = agent.ask(NodeAgent::whyNotReady);
    if (whyNotReady.isPresent()) {
      throw new HttpError(503, "the node is " + whyNotReady.get());
    }
    Json.answer(context, Map.of("status", "ready"));
  }

  private void probe(Context context) {
    Probe probe = Json.body(context, Probe.class);
    Json.answer(context, probes.answer(probe));
  }

  private void erase(Context context) {
    if (!agent.ask(NodeAgent::erase)) {
      throw new HttpError(503, "the node is still loading");
    }
    Json.answer(context, Map.of("status", "erased"));
  }

  private void mappings(Context context) throws IOException {
    context.contentType(Json.CONTENT_TYPE);
    try (JsonGenerator json = Json.FACTORY.createGenerator(CompressedAnswers.stream(context))) {
      json.writeStartObject();
      long cursor = 0;
      do {
        Reply.Listing slice =
            StoreScan.list(store, cursor, listed -> !ReservedKeys.includes(listed.key()));
        for (Reply.Listed listed : slice.keys()) {
          Entry entry = reader.apply(listed.key()).orElse(null);
          if (entry != null && entry.isLiveAt(time.nowMillis())) {
            json.writeStringField(textOf(listed.key()), textOfStored(entry.value()));
          }
        }
        cursor = slice.cursor();
      } while (cursor != 0);
      json.writeEndObject();
    }
  }

  private static String textOfStored(Bytes value) {
    try {
      return textOf(Envelope.open(value));
    } catch (IOException e) {
      return "unreadable: " + e.getMessage();
    }
  }

  private static String textOf(Bytes bytes) {
    return Utf8.isValid(bytes.array())
        ? new String(bytes.array(), UTF_8)
        : BINARY_PREFIX + Base64.getEncoder().encodeToString(bytes.array());
  }
}
