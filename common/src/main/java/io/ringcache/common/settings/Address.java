package io.ringcache.common.settings;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import io.ringcache.common.text.Printable;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A host and a port, written {@code host:port} or {@code [::1]:port}. */
public record Address(String host, int port) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?:https?://)?(?:([a-z0-9_][a-z0-9_.-]{0,252})|\\[([0-9a-f:.]{2,45})]):(\\d{1,5})/?");

  /** Reads an address as people write it; a URL with no path will do. */
  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public static Address parse(String text) {
    Matcher parts = FORM.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new IllegalArgumentException("'" + Printable.of(text) + "' is not host:port");
    }
    int port = Integer.parseInt(parts.group(3));
    if (port < 1 || port > 65_535) {
      throw new IllegalArgumentException("port " + port + " is not between 1 and 65535");
    }
    return new Address(parts.group(1) != null ? parts.group(1) : parts.group(2), port);
  }

  /** The advertised address, or else the bound one. An advertised port of 0 is the bound port. */
  public static Address ofServer(@Nullable Address advertised, String bind, int boundPort) {
    Address chosen = advertised == null ? new Address(bind, 0) : advertised;
    return chosen.port == 0 ? new Address(chosen.host, boundPort) : chosen;
  }

  @JsonValue
  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
