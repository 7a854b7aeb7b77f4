package io.ringcache.master.origin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.master.coordinator.Routing;
import io.ringcache.master.origin.body.Piece;
import io.ringcache.master.origin.rules.Part;
import io.ringcache.master.origin.store.Keys;
import io.ringcache.master.origin.store.Place;
import io.ringcache.master.origin.store.Stored;
import java.net.URLEncoder;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Names the master behind an answer, and the nodes that its entries are read from. */
public record Trace(Supplier<Address> master, Supplier<Routing> routing) {
  static final String HEADER = "X-Ringcache-Trace";

  private static final int MAX_SLICES = 64;
  private static final int MAX_CHARS = 1024;

  String of(@Nullable Place place, Stored.@Nullable Sliced slices, Part part) {
    String text = "master=" + master.get();
    if (place != null) {
      text += "; nodes=" + holdersOf(Stream.of(place.url().key(), place.own().key()));
    }
    if (slices != null && part.to() > 0) {
      LongStream indexes =
          LongStream.rangeClosed(
              part.from() / Piece.SLICE_BYTES, (part.to() - 1) / Piece.SLICE_BYTES);
      text +=
          "; slices="
              + holdersOf(
                  indexes.limit(MAX_SLICES).mapToObj(index -> Keys.ofSlice(slices.id(), index)));
    }
    return text.length() <= MAX_CHARS ? text : text.substring(0, MAX_CHARS) + "...";
  }

  private String holdersOf(Stream<Bytes> keys) {
    Placement placement = routing.get().placement();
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
