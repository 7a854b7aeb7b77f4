package io.ringcache.common.entry;

/**
 * The answer to a lookup that had a limit on the size of the value.
 *
 * @param entry the entry; its value is empty if it was over the limit
 * @param valueBytes the size of the value. Of a compressed one that was left out, it may be only
 *     the stored size: read again with that as the limit to learn more. A master's read of one key
 *     with a limit of 0 always gives the true size.
 */
public record Found(Entry entry, int valueBytes) {
  public boolean hasValue() {
    return entry.value().length() == valueBytes;
  }

  public static Found whole(Entry entry) {
    return new Found(entry, entry.value().length());
  }

  public Found withoutValue() {
    return new Found(
        new Entry(
            entry.key(),
            Bytes.EMPTY,
            entry.version(),
            entry.expiresAtMillis(),
            entry.flags(),
            entry.tombstone()),
        valueBytes);
  }
}
