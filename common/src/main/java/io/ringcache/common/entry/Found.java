package io.ringcache.common.entry;

/**
 * The answer to a lookup that had a limit on the size of the value.
 *
 * @param entry the entry; its value is empty if it was over the limit
 * @param valueBytes the true size of the value
 */
public record Found(Entry entry, int valueBytes) {
  public boolean hasValue() {
    return entry.value().length() == valueBytes;
  }
}
