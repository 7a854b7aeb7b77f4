package io.ringcache.master.protocol.http;

import com.fasterxml.jackson.core.JsonGenerator;
import io.ringcache.cache.Cache;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.RequestLimits;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.JsonEntry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The {@code /entries} routes, which export and import use. */
final class EntryOperations {
  /** An answer holds this much of values, or one value that is larger. */
  static final int ANSWER_VALUE_BYTES = 2 << 20;

  /** Room for the names and numbers that are added to an entry, or to the whole answer. */
  private static final int FRAME_BYTES = 128;

  private final Cache cache;
  private final BudgetedReads reads;
  private final int maxValueBytes;

  EntryOperations(Cache cache, int maxValueBytes) {
    this.cache = cache;
    this.reads = new BudgetedReads(cache);
    this.maxValueBytes = maxValueBytes;
  }

  /** Answers for as many of the keys as fit, from the first on, and says how many those are. */
  CompletableFuture<HttpAnswer> read(HttpCall call) {
    return JsonBody.readEntries(call, entry -> HttpLimits.key(entry.key(), "\"key\""))
        .thenCompose(
            keys ->
                reads
                    .readLeading(keys, ANSWER_VALUE_BYTES, call.claim())
                    .thenCompose(results -> render(call, keys, results)));
  }

  CompletableFuture<HttpAnswer> write(HttpCall call) {
    return JsonBody.readEntries(call, this::putOf).thenCompose(puts -> store(call, puts));
  }

  /** For a value that in base64 would be over the limit of a body. */
  CompletableFuture<HttpAnswer> writeRaw(HttpCall call) {
    RequestTarget target = call.target();
    if (target.parameter("key") == null) {
      throw new HttpError(400, "?key is missing");
    }
    Bytes key = new RequestTarget("", target.query()).key();
    long expiry = expiry(target.parameter("expires_at_ms"), "?expires_at_ms");
    int flags = flags(target.parameter("flags"), "?flags");
    return call.body(maxValueBytes)
        .thenCompose(
            value -> store(call, List.of(new Change.Put(key, Bytes.wrap(value), expiry, flags))));
  }

  /** What a program needs to check entries before it sends the first. */
  CompletableFuture<HttpAnswer> limits(HttpCall call) {
    JsonAnswer.Fields fields =
        json -> {
          json.writeNumberField("maxKeyBytes", Entry.MAX_KEY_BYTES);
          json.writeNumberField("maxValueBytes", maxValueBytes);
          json.writeNumberField("maxExpiryMillis", Entry.MAX_EXPIRY_MILLIS);
          json.writeNumberField("nowMillis", cache.nowMillis());
        };
    return new JsonAnswer(FRAME_BYTES, fields).render(call, 0);
  }

  private Change.Put putOf(JsonEntry entry) {
    long expiry = expiry(entry.number("expires_at_ms"), "\"expires_at_ms\"");
    return JsonBody.put(entry, maxValueBytes, expiry, flags(entry.number("flags"), "\"flags\""));
  }

  /** Here 0 is a time like any other, long past, and must not be taken for {@link Entry#NEVER}. */
  private static long expiry(@Nullable String written, String name) {
    OptionalLong millis = WholeNumber.parse(written, Entry.MAX_EXPIRY_MILLIS, name);
    return millis.isEmpty() ? Entry.NEVER : Math.max(1, millis.getAsLong());
  }

  private static int flags(@Nullable String written, String name) {
    return (int) WholeNumber.parse(written, RequestLimits.MAX_FLAGS, name).orElse(0);
  }

  /** An entry that has expired is left out, so its key stays as it is. */
  private CompletableFuture<HttpAnswer> store(HttpCall call, List<Change.Put> puts) {
    long nowMillis = cache.nowMillis();
    List<Change.Put> live =
        puts.stream()
            .filter(
                put -> put.expiresAtMillis() == Entry.NEVER || nowMillis < put.expiresAtMillis())
            .toList();

    int expired = puts.size() - live.size();
    JsonAnswer.Fields fields =
        json -> {
          json.writeBooleanField("ok", true);
          json.writeNumberField("expired", expired);
        };
    return cache
        .writeAll(JsonBody.distinct(live, Change::key))
        .thenCompose(outcomes -> new JsonAnswer(FRAME_BYTES, fields).render(call, 0));
  }

  private static CompletableFuture<HttpAnswer> render(
      HttpCall call, List<Bytes> keys, List<Optional<Found>> results) {
    List<Entry> hits = results.stream().flatMap(Optional::stream).map(Found::entry).toList();
    long heldBytes =
        BudgetedReads.costOf(keys) + hits.stream().mapToLong(hit -> hit.value().length()).sum();
    return call.makeRoom(heldBytes)
        .thenCompose(room -> answer(hits, results.size()).render(call, heldBytes));
  }

  private static JsonAnswer answer(List<Entry> hits, int answered) {
    // Escapes can make text six times as long; base64 keeps the largest value within an answer.
    List<JsonAnswer> pairs =
        hits.stream()
            .map(hit -> JsonAnswer.entry(hit, hit.value().length() > ANSWER_VALUE_BYTES))
            .toList();
    return new JsonAnswer(
        FRAME_BYTES + pairs.stream().mapToInt(pair -> FRAME_BYTES + pair.maxBytes()).sum(),
        json -> {
          json.writeArrayFieldStart("entries");
          for (int i = 0; i < hits.size(); i++) {
            writeEntry(json, pairs.get(i), hits.get(i));
          }
          json.writeEndArray();
          json.writeNumberField("answered", answered);
        });
  }

  private static void writeEntry(JsonGenerator json, JsonAnswer keyAndValue, Entry entry)
      throws IOException {
    json.writeStartObject();
    keyAndValue.fields().writeTo(json);
    if (entry.expiresAtMillis() != Entry.NEVER) {
      json.writeNumberField("expires_at_ms", entry.expiresAtMillis());
    }
    if (entry.flags() != 0) {
      json.writeNumberField("flags", Integer.toUnsignedLong(entry.flags()));
    }
    json.writeEndObject();
  }
}
