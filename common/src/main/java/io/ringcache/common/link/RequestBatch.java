package io.ringcache.common.link;

import static io.ringcache.common.link.HeapBuffer.INTS;
import static io.ringcache.common.link.HeapBuffer.LONGS;
import static io.ringcache.common.link.HeapBuffer.SHORTS;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Bytes;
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
  private static final int MAX_REQUESTS = 64;

  /** No request is answered while the output holds this much. */
  static final int FULL_BYTES = 64 << 10;

  private static final int ID_AT = Integer.BYTES;
  private static final int EPOCH_AT = ID_AT + Integer.BYTES;
  private static final int TYPE_AT = EPOCH_AT + Long.BYTES;
  private static final int KEY_AT = TYPE_AT + 1 + Short.BYTES;
  private static final int GET_TAIL_BYTES = Integer.BYTES + 1;

  /** Version, expiry, flags, traits and the length of the value. */
  private static final int ENTRY_HEAD_BYTES = 2 * Long.BYTES + 2 * Integer.BYTES + 1;

  private static final int VERSION_AT = 0;
  private static final int EXPIRY_AT = VERSION_AT + Long.BYTES;
  private static final int FLAGS_AT = EXPIRY_AT + Long.BYTES;
  private static final int TRAITS_AT = FLAGS_AT + Integer.BYTES;
  private static final int VALUE_LENGTH_AT = TRAITS_AT + 1;

  private final EntrySlice[] entries = new EntrySlice[MAX_REQUESTS];
  private final int[] starts = new int[MAX_REQUESTS + 1];

  /** The start of a large frame, up to where its value may begin. */
  private final byte[] largeHead = new byte[KEY_AT + Entry.MAX_KEY_BYTES + ENTRY_HEAD_BYTES];

  private final FrameOutput out;
  private byte[] input = largeHead;
  private ByteBuffer inputView = ByteBuffer.wrap(input);
  private ByteBuffer outputView;
  private long epoch;
  private int size;
  private int position;

  RequestBatch(FrameOutput replies) {
    out = replies;
    outputView = ByteBuffer.wrap(out.array());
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
    return position < size && out.unsentBytes() < FULL_BYTES;
  }

  public int id() {
    return intAt(starts[position] + ID_AT);
  }

  public boolean isPut() {
    return input[starts[position] + TYPE_AT] == RequestCodec.PUT;
  }

  public int maxValueBytes() {
    return intAt(afterKey());
  }

  public boolean countsAsUse() {
    return input[afterKey() + Integer.BYTES] != 0;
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
    }
    position++;
  }

  public void answerAbsent() {
    reply(ReplyCodec.ABSENT, 0, 0);
  }

  @SuppressWarnings("EnumOrdinal") // As in Frames.writeEnum.
  public void answerWritten(Reply.Verdict verdict, long version, boolean existed) {
    int at = reply(ReplyCodec.WRITTEN, 2 + Long.BYTES, 0);
    byte[] output = out.array();
    output[at] = (byte) verdict.ordinal();
    LONGS.set(output, at + 1, version);
    output[at + 1 + Long.BYTES] = (byte) (existed ? 1 : 0);
  }

  /** Answers with {@link Reply.Held}. */
  @Override
  @SuppressWarnings({"ByteBufferBackingArray", "ReferenceEquality"}) // It wraps a whole array.
  public ByteBuffer accept(EntrySlice head, boolean withValue) {
    int sentBytes = withValue ? head.valueLength : 0;
    ByteBuf large = sentBytes >= Bytes.LARGE ? ByteBufAllocator.DEFAULT.ioBuffer(sentBytes) : null;
    int inlineBytes = large == null ? sentBytes : 0;
    int bodyBytes = Short.BYTES + head.keyLength + ENTRY_HEAD_BYTES + inlineBytes + Integer.BYTES;
    int at = reply(ReplyCodec.HELD, bodyBytes, sentBytes - inlineBytes);
    byte[] output = out.array();
    SHORTS.set(output, at, (short) head.keyLength);
    System.arraycopy(input, head.keyAt, output, at + Short.BYTES, head.keyLength);
    at += Short.BYTES + head.keyLength;
    LONGS.set(output, at + VERSION_AT, head.version);
    LONGS.set(output, at + EXPIRY_AT, head.expiresAtMillis);
    INTS.set(output, at + FLAGS_AT, head.flags);
    output[at + TRAITS_AT] = (byte) (head.tombstone ? Frames.TOMBSTONE : 0);
    INTS.set(output, at + VALUE_LENGTH_AT, sentBytes);
    at += ENTRY_HEAD_BYTES;
    INTS.set(output, at + inlineBytes, head.valueLength);
    if (large != null) {
      out.insert(at, large.writerIndex(sentBytes));
      return large.nioBuffer();
    }
    if (outputView.array() != output) {
      outputView = ByteBuffer.wrap(output);
    }
    return outputView.position(at);
  }

  /**
   * Has the responder answer the run at the start of the input, and takes from the input what it
   * answered. Returns false if the input starts with no whole get or put.
   */
  @SuppressWarnings("ReferenceEquality") // The window's array is replaced when it grows.
  boolean serve(ByteBuf in, LinkServer.Responder responder, LinkServer.Caller caller) {
    byte[] bytes = in.hasArray() ? in.array() : largeHead;
    if (bytes != input) {
      input = bytes;
      inputView = ByteBuffer.wrap(bytes);
    }
    if (in.hasArray()) {
      starts[0] = in.arrayOffset() + in.readerIndex();
      load(starts[0] + in.readableBytes(), MAX_REQUESTS);
    } else {
      loadLarge(in);
    }
    try {
      if (size > 0) {
        responder.respond(this, caller);
        in.skipBytes(starts[position] - starts[0]);
      }
      return size > 0;
    } finally {
      // The buffers go back to their pool.
      entries[0].valueParts = null;
    }
  }

  private void loadLarge(ByteBuf in) {
    in.getBytes(in.readerIndex(), largeHead, 0, Math.min(in.readableBytes(), largeHead.length));
    starts[0] = 0;
    load(in.readableBytes(), 1);
    if (size > 0 && isPut()) {
      entries[0].valueParts =
          in.nioBuffers(in.readerIndex() + entries[0].valueAt, entries[0].valueLength);
    }
  }

  private void load(int limit, int maxRequests) {
    position = 0;
    for (size = 0; size < maxRequests; size++) {
      int start = starts[size];
      if (limit - start < KEY_AT) {
        return;
      }
      long end = (long) start + Integer.BYTES + intAt(start);
      int type = input[start + TYPE_AT];
      if (end > limit
          || (type != RequestCodec.GET && type != RequestCodec.PUT)
          || (size > 0 && longAt(start + EPOCH_AT) != epoch)) {
        return;
      }
      EntrySlice entry = entries[size];
      entry.keyLength =
          Short.toUnsignedInt((short) SHORTS.get(input, start + KEY_AT - Short.BYTES));
      int tailAt = start + KEY_AT + entry.keyLength;
      if (entry.keyLength < 1
          || entry.keyLength > Entry.MAX_KEY_BYTES
          || end - tailAt < (type == RequestCodec.PUT ? ENTRY_HEAD_BYTES : GET_TAIL_BYTES)) {
        throw new CorruptedFrameException(
            "a key of " + entry.keyLength + " bytes in a frame of " + (end - start));
      }
      entry.keys = inputView;
      entry.keyAt = start + KEY_AT;
      if (type == RequestCodec.PUT) {
        loadEntry(entry, tailAt, (int) end);
      }
      epoch = longAt(start + EPOCH_AT);
      starts[size + 1] = (int) end;
    }
  }

  private void loadEntry(EntrySlice entry, int at, int end) {
    entry.version = longAt(at + VERSION_AT);
    entry.expiresAtMillis = longAt(at + EXPIRY_AT);
    entry.flags = intAt(at + FLAGS_AT);
    entry.tombstone = Frames.isTombstone(Byte.toUnsignedInt(input[at + TRAITS_AT]));
    entry.valueLength = intAt(at + VALUE_LENGTH_AT);
    entry.values = inputView;
    entry.valueAt = at + ENTRY_HEAD_BYTES;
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

  private int intAt(int index) {
    return (int) INTS.get(input, index);
  }

  private long longAt(int index) {
    return (long) LONGS.get(input, index);
  }

  /** Begins the reply to the current request, moves on, and returns where its body goes. */
  private int reply(int type, int bodyBytes, int insertedBytes) {
    int start = out.writerIndex();
    int bodyAt = start + 2 * Integer.BYTES + 1;
    byte[] output = out.ensureWritable(bodyAt + bodyBytes - start).array();
    INTS.set(output, start, Integer.BYTES + 1 + bodyBytes + insertedBytes);
    INTS.set(output, start + ID_AT, id());
    output[bodyAt - 1] = (byte) type;
    out.writerIndex(bodyAt + bodyBytes);
    position++;
    return bodyAt;
  }
}
