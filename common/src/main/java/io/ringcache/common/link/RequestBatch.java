package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A run of {@link Request.Get} and {@link Request.Put} frames of one epoch, read where they lie in
 * the input. It is a cursor: each {@code answer} method writes the reply to the current request,
 * and moves on. One is used again and again by one thread, and makes no object for a request.
 */
public final class RequestBatch implements EntrySlice.Sink {
  /** As many as the processor can fetch from memory side by side, and keep in its cache. */
  private static final int MAX_REQUESTS = 32;

  /** No request is answered while the output holds this much. */
  static final int FULL_BYTES = 64 << 10;

  private static final int ID_AT = Integer.BYTES;
  private static final int EPOCH_AT = ID_AT + Integer.BYTES;
  private static final int TYPE_AT = EPOCH_AT + Long.BYTES;
  private static final int KEY_AT = TYPE_AT + 1 + Short.BYTES;
  private static final int GET_TAIL_BYTES = Integer.BYTES + 1;

  /** Version, expiry, flags, traits and the length of the value. */
  private static final int ENTRY_HEAD_BYTES = 2 * Long.BYTES + 2 * Integer.BYTES + 1;

  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  private final EntrySlice[] entries = new EntrySlice[MAX_REQUESTS];
  private final int[] starts = new int[MAX_REQUESTS + 1];
  private final ByteBuffer keys = ByteBuffer.allocate(4 * Entry.MAX_KEY_BYTES);
  private ByteBuffer input = NOTHING;
  private ByteBuf out = Unpooled.EMPTY_BUFFER;
  private ByteBuffer output = NOTHING;
  private long epoch;
  private int size;
  private int position;

  RequestBatch() {
    Arrays.setAll(entries, i -> new EntrySlice());
  }

  public long epoch() {
    return epoch;
  }

  public int size() {
    return size;
  }

  /** How many have been answered, which is the index of the current request. */
  public int position() {
    return position;
  }

  /** The entry of a put; of a get, only the key. */
  public EntrySlice entry(int index) {
    return entries[index];
  }

  /** False also when the rest must wait until the caller has taken some replies. */
  public boolean hasNext() {
    return position < size && out.readableBytes() < FULL_BYTES;
  }

  public int id() {
    return input.getInt(starts[position] + ID_AT);
  }

  public boolean isPut() {
    return input.get(starts[position] + TYPE_AT) == RequestCodec.PUT;
  }

  public int maxValueBytes() {
    return input.getInt(afterKey());
  }

  public boolean countsAsUse() {
    return input.get(afterKey() + Integer.BYTES) != 0;
  }

  /** The current request as an object, for the cases that are too rare to be worth the bytes. */
  public Request request() {
    EntrySlice entry = entries[position];
    return isPut()
        ? new Request.Put(entry.copyEntry())
        : new Request.Get(entry.copyKey(), maxValueBytes(), countsAsUse());
  }

  /** With null, the reply will be sent some other way. */
  public void answer(@Nullable Reply reply) {
    if (reply != null) {
      ReplyCodec.writeFrame(out, id(), reply);
      output = NOTHING;
    }
    position++;
  }

  public void answerAbsent() {
    reply(ReplyCodec.ABSENT, 0);
  }

  @SuppressWarnings("EnumOrdinal") // As in Frames.writeEnum.
  public void answerWritten(Reply.Verdict verdict, long version, boolean existed) {
    int at = reply(ReplyCodec.WRITTEN, 2 + Long.BYTES);
    output.put(at, (byte) verdict.ordinal()).putLong(at + 1, version);
    output.put(at + 1 + Long.BYTES, (byte) (existed ? 1 : 0));
  }

  /** Answers with {@link Reply.Held}. */
  @Override
  public ByteBuffer accept(EntrySlice head, boolean withValue) {
    int sentBytes = withValue ? head.valueLength : 0;
    int at =
        reply(
            ReplyCodec.HELD,
            Short.BYTES + head.keyLength + ENTRY_HEAD_BYTES + sentBytes + Integer.BYTES);
    output
        .putShort(at, (short) head.keyLength)
        .put(at + Short.BYTES, head.keys, head.keyAt, head.keyLength);
    output
        .position(at + Short.BYTES + head.keyLength)
        .putLong(head.version)
        .putLong(head.expiresAtMillis)
        .putInt(head.flags);
    output.put((byte) (head.tombstone ? Frames.TOMBSTONE : 0)).putInt(sentBytes);
    return output.putInt(output.position() + sentBytes, head.valueLength);
  }

  /**
   * Has the responder answer the run at the start of the input, and takes from the input what it
   * answered. Returns false if the input starts with no whole get or put.
   */
  boolean serve(
      ByteBuf in, ByteBuf replies, LinkServer.Responder responder, LinkServer.Caller caller) {
    input = in.nioBuffer();
    out = replies;
    try {
      load();
      if (size > 0) {
        responder.respond(this, caller);
        in.skipBytes(starts[position]);
      }
      return size > 0;
    } finally {
      // The buffers go back to their pool.
      input = NOTHING;
      output = NOTHING;
      out = Unpooled.EMPTY_BUFFER;
    }
  }

  private void load() {
    position = 0;
    int keysEnd = 0;
    for (size = 0;
        size < MAX_REQUESTS && keysEnd + Entry.MAX_KEY_BYTES <= keys.capacity();
        size++) {
      int start = starts[size];
      if (input.limit() - start < KEY_AT) {
        return;
      }
      long end = (long) start + Integer.BYTES + input.getInt(start);
      int type = input.get(start + TYPE_AT);
      if (end > input.limit()
          || (type != RequestCodec.GET && type != RequestCodec.PUT)
          || (size > 0 && input.getLong(start + EPOCH_AT) != epoch)) {
        return;
      }
      EntrySlice entry = entries[size];
      entry.keyLength = Short.toUnsignedInt(input.getShort(start + KEY_AT - Short.BYTES));
      int tailAt = start + KEY_AT + entry.keyLength;
      if (entry.keyLength < 1
          || entry.keyLength > Entry.MAX_KEY_BYTES
          || end - tailAt < (type == RequestCodec.PUT ? ENTRY_HEAD_BYTES : GET_TAIL_BYTES)) {
        throw new CorruptedFrameException(
            "a key of " + entry.keyLength + " bytes in a frame of " + (end - start));
      }
      entry.keys = keys.put(keysEnd, input, start + KEY_AT, entry.keyLength);
      entry.keyAt = keysEnd;
      keysEnd += entry.keyLength;
      if (type == RequestCodec.PUT) {
        loadEntry(entry, tailAt, (int) end);
      }
      epoch = input.getLong(start + EPOCH_AT);
      starts[size + 1] = (int) end;
    }
  }

  private void loadEntry(EntrySlice entry, int at, int end) {
    entry.version = input.position(at).getLong();
    entry.expiresAtMillis = input.getLong();
    entry.flags = input.getInt();
    entry.tombstone = Frames.isTombstone(Byte.toUnsignedInt(input.get()));
    entry.valueLength = input.getInt();
    entry.values = input;
    entry.valueAt = input.position();
    if (entry.valueLength < 0 || entry.valueLength > end - entry.valueAt) {
      throw new CorruptedFrameException(
          entry.valueLength + " bytes declared, " + (end - entry.valueAt) + " left");
    }
    Entry.check(
        entry.keyLength, entry.valueLength, entry.version, entry.expiresAtMillis, entry.tombstone);
  }

  private int afterKey() {
    return starts[position] + KEY_AT + entries[position].keyLength;
  }

  /** Begins the reply to the current request, moves on, and returns where its body goes. */
  private int reply(int type, int bodyBytes) {
    int start = out.writerIndex();
    int bodyAt = start + 2 * Integer.BYTES + 1;
    if (bodyAt + bodyBytes > output.capacity()) {
      output = out.ensureWritable(bodyAt + bodyBytes - start).nioBuffer(0, out.capacity());
    }
    output
        .putInt(start, Integer.BYTES + 1 + bodyBytes)
        .putInt(start + ID_AT, id())
        .put(bodyAt - 1, (byte) type);
    out.writerIndex(bodyAt + bodyBytes);
    position++;
    return bodyAt;
  }
}
