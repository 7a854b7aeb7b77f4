package io.ringcache.readthrough;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.rules.ResponseRange;
import io.ringcache.readthrough.store.OriginKeys;
import io.ringcache.readthrough.store.ResponseSlot;
import io.ringcache.readthrough.store.StoredResponse;
import java.net.URLEncoder;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Names the master behind an answer, and the nodes that its entries are read from. */
public record TraceHeader(Supplier<Address> master, Supplier<@Nullable Placement> placements) {
  static final String HEADER = "X-Ringcache-Trace";

  private static final int MAX_SLICES = 64;
  private static final int MAX_CHARS = 1024;

  String of(
      @Nullable ResponseSlot slot, StoredResponse.@Nullable Sliced slices, ResponseRange part) {
    String text = "master=" + master.get();
    if (slot != null) {
      text += "; nodes=" + holdersOf(Stream.of(slot.url().key(), slot.own().key()));
    }
    if (slices != null && part.to() > 0) {
      long first = part.from() / BodyChunk.SLICE_BYTES;
      long last = (part.to() - 1) / BodyChunk.SLICE_BYTES;
      LongStream indexes = LongStream.rangeClosed(first, last).limit(MAX_SLICES);
      text += "; slices=" + holdersOf(indexes.mapToObj(it -> OriginKeys.ofSlice(slices.id(), it)));
    }
    return text.length() <= MAX_CHARS ? text : text.substring(0, MAX_CHARS) + "...";
  }

  private String holdersOf(Stream<Bytes> keys) {
    Placement placement = placements.get();
    if (placement == null) {
      return "";
    }
    return keys.flatMap(key -> placement.ownersOf(key).readers().stream())
        .map(Member::id)
        .distinct()
        .map(id -> URLEncoder.encode(id, UTF_8))
        .collect(Collectors.joining(","));
  }
}
