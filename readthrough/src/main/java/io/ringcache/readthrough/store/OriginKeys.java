package io.ringcache.readthrough.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.ReservedKeys;
import java.nio.ByteBuffer;
import java.util.concurrent.ThreadLocalRandom;
import okhttp3.HttpUrl;
import okio.ByteString;

/** The reserved keys of read-through: a letter for the kind, and then what tells them apart. */
public final class OriginKeys {
  static final Bytes TAG_LOG = key('p', 0);

  private OriginKeys() {}

  /** A hash, as a URL may be longer than a key. Origins that share a URL do not share answers. */
  public static Bytes ofUrl(String origin, HttpUrl url) {
    return key('u', sha256((origin + " " + url).getBytes(UTF_8)), 0);
  }

  static Bytes ofVariant(long generation, String variant) {
    return key('v', sha256(variant.getBytes(UTF_8)), generation);
  }

  public static Bytes ofSlice(long bodyId, long index) {
    return key('s', ByteBuffer.allocate(Long.BYTES).putLong(index).array(), bodyId);
  }

  /** The right to replace one version of an entry; 0 for one that is absent. */
  static Bytes ofLease(Bytes key, long version) {
    return key('l', sha256(key.array()), version);
  }

  static Bytes ofTag(long tagId) {
    return key('t', tagId);
  }

  /** One that nothing is stored under, anywhere on the ring. */
  static Bytes unused() {
    return key('x', ThreadLocalRandom.current().nextLong());
  }

  /** Tags that collide are only purged together. */
  static long idOfTag(byte[] tag) {
    return ByteBuffer.wrap(sha256(tag)).getLong();
  }

  private static Bytes key(char kind, long number) {
    return key(kind, new byte[0], number);
  }

  private static Bytes key(char kind, byte[] name, long number) {
    ByteBuffer key = ByteBuffer.allocate(1 + name.length + Long.BYTES);
    return ReservedKeys.key(key.put((byte) kind).put(name).putLong(number).array());
  }

  private static byte[] sha256(byte[] bytes) {
    return ByteString.of(bytes).sha256().toByteArray();
  }
}
