package io.ringcache.auxiliary.disk.log;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import io.ringcache.auxiliary.disk.log.LogRecord.Checkpoint;
import io.ringcache.auxiliary.disk.log.LogRecord.Opening;
import io.ringcache.auxiliary.disk.log.LogRecord.Removal;
import io.ringcache.auxiliary.disk.log.LogRecord.Stored;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The body of a record: a byte for its kind, then its fields, as docs/file-format.md lists them.
 * Input picks one of four serializers written here and never names a class. Not thread-safe.
 */
final class RecordCodec {
  static final int MAX_BYTES_BESIDE_VALUE = Entry.MAX_KEY_BYTES + 64;

  /** A record's kind is its place in this list, counted from 1. */
  private static final List<Class<? extends LogRecord>> KINDS =
      List.of(Stored.class, Removal.class, Checkpoint.class, Opening.class);

  private static final int STORED = 1;
  private static final int TOMBSTONE = 1;
  private static final int HAS_FLAGS = 2;

  private final Kryo kryo = new Kryo();

  RecordCodec() {
    register(
        Stored.class,
        (out, r) -> writeEntry(out, r.entry()),
        in -> new Stored(readEntry(in, RecordCodec::readBytes)));
    register(Removal.class, (out, r) -> writeBytes(out, r.key()), in -> new Removal(readBytes(in)));
    register(
        Checkpoint.class,
        (out, r) -> out.writeVarLong(r.firstSegment(), true),
        in -> new Checkpoint(in.readVarLong(true)));
    register(
        Opening.class,
        (out, r) -> out.writeVarLong(r.previousSegmentBytes(), true),
        in -> new Opening(in.readVarLong(true)));
  }

  void write(Output out, LogRecord record) {
    out.writeByte(KINDS.indexOf(record.getClass()) + 1);
    kryo.writeObject(out, record);
  }

  /** Returns null unless the bytes are exactly one valid record. */
  @Nullable LogRecord read(byte[] body, int length) {
    if (length == 0 || body[0] < 1 || body[0] > KINDS.size()) {
      return null;
    }
    try (Input in = new Input(body, 1, length - 1)) {
      LogRecord record = kryo.readObject(in, KINDS.get(body[0] - 1));
      return in.position() == length ? record : null;
    } catch (KryoException | IllegalArgumentException invalid) {
      return null;
    }
  }

  /** Writes the body of a stored record up to where its value begins. */
  static void writeHead(Output out, Entry entry, int valueBytes) {
    out.writeByte(STORED);
    writeFields(out, entry, valueBytes);
  }

  /** Reads the next record of an index, which has only the heads of stored records. */
  LogRecord readIndexed(Input in, long location) {
    int kind = in.readByte();
    if (kind < 1 || kind > KINDS.size()) {
      throw new KryoException("unknown kind " + kind);
    }
    if (kind != STORED) {
      return kryo.readObject(in, KINDS.get(kind - 1));
    }
    Entry entry = readEntry(in, unused -> Bytes.EMPTY);
    int valueBytes = in.readVarInt(true);
    if (valueBytes < 0 || valueBytes > Entry.MAX_VALUE_BYTES) {
      throw new KryoException("a value of " + valueBytes + " bytes");
    }
    return new LogRecord.Located(new DiskStub(new Found(entry, valueBytes), location));
  }

  private static void writeEntry(Output out, Entry entry) {
    writeFields(out, entry, entry.value().length());
    out.writeBytes(entry.value().array());
  }

  private static void writeFields(Output out, Entry entry, int valueBytes) {
    out.writeByte((entry.tombstone() ? TOMBSTONE : 0) | (entry.flags() == 0 ? 0 : HAS_FLAGS));
    out.writeLong(entry.version());
    out.writeVarLong(entry.expiresAtMillis(), true);
    if (entry.flags() != 0) {
      out.writeInt(entry.flags());
    }
    writeBytes(out, entry.key());
    out.writeVarInt(valueBytes, true);
  }

  private static Entry readEntry(Input in, Function<Input, Bytes> valueReader) {
    int traits = in.readByteUnsigned();
    if ((traits & ~(TOMBSTONE | HAS_FLAGS)) != 0) {
      throw new KryoException("unknown traits " + traits);
    }
    long version = in.readLong();
    long expiresAtMillis = in.readVarLong(true);
    int flags = (traits & HAS_FLAGS) == 0 ? 0 : in.readInt();
    Bytes key = readBytes(in);
    Bytes value = valueReader.apply(in);
    return new Entry(key, value, version, expiresAtMillis, flags, (traits & TOMBSTONE) != 0);
  }

  private static void writeBytes(Output out, Bytes bytes) {
    out.writeVarInt(bytes.length(), true);
    out.writeBytes(bytes.array());
  }

  private static Bytes readBytes(Input in) {
    int length = in.readVarInt(true);
    if (length < 0 || length > in.limit() - in.position()) {
      throw new KryoException("a length of " + length + " runs past the record");
    }
    return Bytes.wrap(in.readBytes(length));
  }

  private <T> void register(
      Class<T> kind, BiConsumer<Output, T> writer, Function<Input, T> reader) {
    kryo.register(
        kind,
        new Serializer<T>() {
          @Override
          public void write(Kryo unused, Output out, T record) {
            writer.accept(out, record);
          }

          @Override
          public T read(Kryo unused, Input in, Class<? extends T> type) {
            return reader.apply(in);
          }
        });
  }
}
