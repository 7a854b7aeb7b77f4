package io.ringcache.cli.transfer;

import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.client.Item;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.Optional;

/** Writes an entry as the line that {@link ItemReader} reads back. */
public final class ItemWriter {
  private ItemWriter() {}

  public static void write(OutputStream out, Item item) throws IOException {
    JsonLines.write(
        out,
        json -> {
          JsonLines.writeKey(json, item.key().bytes());
          JsonLines.writeValue(json, item.value());
          Optional<Instant> expiry = item.expiresAt();
          if (expiry.isPresent()) {
            json.writeNumberField("expires_at_ms", expiry.get().toEpochMilli());
          }
          if (item.flags() != 0) {
            json.writeNumberField("flags", item.flags());
          }
        });
  }
}
