package io.ringcache.master.data.hotkeys;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.text.Utf8;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The body of {@code GET /hotkeys}: clients' keys, the most read first. */
record HotKeyReport(List<Line> keys) {
  static final HotKeyReport EMPTY = new HotKeyReport(List.of());

  private static final int MAX_LINES = 32;

  /**
   * One key.
   *
   * @param encoding {@code base64} if the key is not UTF-8
   */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Line(String key, @Nullable String encoding, long readsPerSecond, boolean shadowed) {
    static Line of(KeyRate rate, boolean shadowed) {
      byte[] key = rate.key().array();
      long perSecond = Math.round(rate.perSecond());
      return Utf8.isValid(key)
          ? new Line(new String(key, UTF_8), null, perSecond, shadowed)
          : new Line(Base64.getEncoder().encodeToString(key), "base64", perSecond, shadowed);
    }

    Line plus(Line other) {
      return new Line(
          key, encoding, readsPerSecond + other.readsPerSecond, shadowed || other.shadowed);
    }
  }

  static HotKeyReport of(HotKeyCache hotKeys) {
    return new HotKeyReport(
        hotKeys.hottest().stream()
            .filter(rate -> !ReservedKeys.includes(rate.key()))
            .map(rate -> Line.of(rate, hotKeys.hasCopy(rate.key())))
            .filter(line -> line.readsPerSecond() > 0)
            .toList());
  }

  HotKeyReport plus(HotKeyReport other) {
    Map<String, Line> lines = new HashMap<>();
    Stream.concat(keys.stream(), other.keys.stream())
        .forEach(line -> lines.merge(line.encoding() + ":" + line.key(), line, Line::plus));
    return new HotKeyReport(
        lines.values().stream()
            .sorted(
                Comparator.comparingLong(Line::readsPerSecond).reversed().thenComparing(Line::key))
            .limit(MAX_LINES)
            .toList());
  }
}
