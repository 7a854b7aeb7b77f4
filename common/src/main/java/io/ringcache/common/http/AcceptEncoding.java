package io.ringcache.common.http;

import io.ringcache.common.compression.Codec;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a client's {@code Accept-Encoding} asks for. One that rules out everything on offer is
 * disregarded, and the answer goes as it is.
 *
 * @param codec the coding it likes best, or null if it likes none better than plain bytes
 * @param refusesPlain whether it wants that coding even where it saves nothing
 */
public record AcceptEncoding(@Nullable Codec codec, boolean refusesPlain) {
  private static final AcceptEncoding PLAIN = new AcceptEncoding(null, false);
  private static final Pattern WEIGHT = Pattern.compile("q *= *([01](?:\\.\\d*)?|\\.\\d+)");

  /** Takes the header's lines joined by commas, or null if there are none. */
  public static AcceptEncoding of(@Nullable String header) {
    if (header == null) {
      return PLAIN;
    }
    Map<String, Double> weights = weightsIn(header);
    Double others = weights.get("*");
    Double plain = weights.getOrDefault("identity", others);
    Codec best = null;
    double bestWeight = 0;
    for (Codec codec : Codec.values()) {
      Double weight = weights.getOrDefault(codec.token(), others);
      if (weight != null && weight > bestWeight && codec.isAvailable()) {
        best = codec;
        bestWeight = weight;
      }
    }
    return best == null || (plain != null && plain > bestWeight)
        ? PLAIN
        : new AcceptEncoding(best, plain != null && plain == 0);
  }

  /** A cheap test: whether the header need be parsed at all for a body of this size. */
  public static boolean mayApply(@Nullable String header, int bodyBytes) {
    // Only a weight can refuse plain bytes.
    return header != null && (bodyBytes >= Codec.MIN_BYTES || header.indexOf(';') >= 0);
  }

  /** A strong ETag names exact bytes, so a compressed answer carries the weak form. */
  public static String weakened(String etag) {
    return etag.startsWith("W/") ? etag : "W/" + etag;
  }

  /**
   * The body in this coding, or null if it should go as it is. On an event loop, only for up to
   * {@link Codec#LIGHT_WORK_BYTES}.
   */
  public @Nullable ByteBuffer encode(ByteBuffer body) {
    if (codec == null) {
      return null;
    }
    return refusesPlain ? codec.compress(body) : codec.compressIfItPays(body);
  }

  /** The value of {@code Content-Encoding} for what {@link #encode} returned. */
  public String token() {
    return codec == null ? "identity" : codec.token();
  }

  /** An item with a weight that cannot be read is left out. */
  private static Map<String, Double> weightsIn(String header) {
    Map<String, Double> weights = new HashMap<>();
    for (String item : header.toLowerCase(Locale.ROOT).split(",", -1)) {
      String[] parts = item.split(";", 2);
      String name = ContentEncoding.canonical(parts[0]);
      if (parts.length == 1) {
        weights.put(name, 1.0);
      } else {
        Matcher weight = WEIGHT.matcher(parts[1].strip());
        if (weight.matches()) {
          weights.put(name, Double.valueOf(weight.group(1)));
        }
      }
    }
    return weights;
  }
}
