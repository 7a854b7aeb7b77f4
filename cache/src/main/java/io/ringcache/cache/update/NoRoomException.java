package io.ringcache.cache.update;

/** An update was not applied, as the key's value is larger than its caller had room for. */
public final class NoRoomException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int valueBytes;

  NoRoomException(int valueBytes) {
    super("the value has " + valueBytes + " bytes", null, false, false);
    this.valueBytes = valueBytes;
  }

  public int valueBytes() {
    return valueBytes;
  }
}
