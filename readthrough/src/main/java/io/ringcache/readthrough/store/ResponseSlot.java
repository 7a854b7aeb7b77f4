package io.ringcache.readthrough.store;

import io.ringcache.common.entry.Bytes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where the answer to one request belongs, and what was found there.
 *
 * @param url the URL's own entry
 * @param own that of the request's variant; the same if the URL has none
 */
public record ResponseSlot(Seen url, Seen own) {
  /** An entry as it was read; an absent one is vacant at version 0. */
  public record Seen(Bytes key, long version, long expiresAtMillis, StoredResponse stored) {
    public boolean exists() {
      return version != 0;
    }
  }

  /** The request headers that chose {@link #own}. */
  public List<String> variesBy() {
    return url.stored() instanceof StoredResponse.Variants variants
        ? variants.headerNames()
        : List.of();
  }

  public StoredResponse.@Nullable Answer answer() {
    return own.stored() instanceof StoredResponse.Answer answer ? answer : null;
  }

  ResponseSlot asVacant() {
    return new ResponseSlot(
        url,
        new Seen(own.key(), own.version(), own.expiresAtMillis(), new StoredResponse.Vacant()));
  }
}
