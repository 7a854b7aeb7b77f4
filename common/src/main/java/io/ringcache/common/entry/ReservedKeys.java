package io.ringcache.common.entry;

import java.nio.ByteBuffer;
import java.util.HexFormat;

/** The keys that the cluster keeps for itself. No client may read, write or list one. */
public final class ReservedKeys {
  /** No UTF-8 text starts like this, and it is too long for a binary key to do so by chance. */
  private static final byte[] PREFIX = HexFormat.of().parseHex("ffc072696e6763616368652f9d1ef5fe");

  private ReservedKeys() {}

  public static boolean includes(Bytes key) {
    return key.startsWith(PREFIX);
  }

  public static Bytes key(byte[] name) {
    return Bytes.wrap(
        ByteBuffer.allocate(PREFIX.length + name.length).put(PREFIX).put(name).array());
  }
}
