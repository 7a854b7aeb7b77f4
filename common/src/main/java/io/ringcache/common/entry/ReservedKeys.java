package io.ringcache.common.entry;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;

/** The keys that the cluster keeps for itself. No client may read, write or list one. */
public final class ReservedKeys {
  /** No UTF-8 text starts like this, and it is too long for a binary key to do so by chance. */
  private static final byte[] PREFIX = HexFormat.of().parseHex("ffc072696e6763616368652f9d1ef5fe");

  private ReservedKeys() {}

  public static boolean includes(Bytes key) {
    byte[] bytes = key.array();
    return bytes.length >= PREFIX.length
        && bytes[0] == PREFIX[0]
        && Arrays.equals(bytes, 0, PREFIX.length, PREFIX, 0, PREFIX.length);
  }

  public static Bytes key(byte[] name) {
    return Bytes.wrap(
        ByteBuffer.allocate(PREFIX.length + name.length).put(PREFIX).put(name).array());
  }
}
