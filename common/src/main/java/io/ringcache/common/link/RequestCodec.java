package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.ring.Arcs;
import java.util.Arrays;

/** The type and body of each request; {@link Frames} has the frame around them. */
final class RequestCodec {
  static final int GET = 1;
  static final int PUT = 2;
  private static final int DECIDE = 3;
  private static final int ADOPT = 4;
  private static final int LIFT = 5;
  private static final int LIST_KEYS = 6;
  private static final int DIGEST_KEYS = 7;
  private static final int BARRIER = 8;

  private static final int CHANGE_PUT = 1;
  private static final int CHANGE_DELETE = 2;

  private RequestCodec() {}

  static void write(ByteBuf out, Request request) {
    if (request instanceof Request.Get get) {
      Frames.writeKey(out.writeByte(GET), get.key());
      out.writeInt(get.maxValueBytes()).writeBoolean(get.countsAsUse());
    } else if (request instanceof Request.Put put) {
      Frames.writeEntry(out.writeByte(PUT), put.entry());
    } else if (request instanceof Request.Decide decide) {
      writeChange(out.writeByte(DECIDE), decide.change());
      writeCondition(out, decide.condition());
      out.writeLong(decide.version());
    } else if (request instanceof Request.Adopt adopt) {
      Frames.writeEntry(out.writeByte(ADOPT), adopt.entry());
      out.writeLong(adopt.baseVersion());
    } else if (request instanceof Request.Lift lift) {
      Frames.writeKey(out.writeByte(LIFT), lift.key());
      out.writeLong(lift.atLeast()).writeLong(lift.version()).writeBoolean(lift.wantEntry());
    } else if (request instanceof Request.ListKeys list) {
      writeSelection(out.writeByte(LIST_KEYS), list.selection());
      out.writeLong(list.cursor()).writeInt(list.count());
    } else if (request instanceof Request.Barrier barrier) {
      out.writeByte(BARRIER).writeLong(barrier.version());
    } else {
      Request.DigestKeys digest = (Request.DigestKeys) request;
      writeSelection(out.writeByte(DIGEST_KEYS), digest.selection());
      out.writeLong(digest.cursor());
    }
  }

  static Request read(ByteBuf in) {
    int type = in.readUnsignedByte();
    return switch (type) {
      case GET -> new Request.Get(Frames.readKey(in), in.readInt(), in.readBoolean());
      case PUT -> new Request.Put(Frames.readEntry(in));
      case DECIDE -> new Request.Decide(readChange(in), readCondition(in), in.readLong());
      case ADOPT -> new Request.Adopt(Frames.readEntry(in), in.readLong());
      case LIFT ->
          new Request.Lift(Frames.readKey(in), in.readLong(), in.readLong(), in.readBoolean());
      case LIST_KEYS -> new Request.ListKeys(readSelection(in), in.readLong(), in.readInt());
      case DIGEST_KEYS -> new Request.DigestKeys(readSelection(in), in.readLong());
      case BARRIER -> new Request.Barrier(in.readLong());
      default -> throw new CorruptedFrameException("unknown request type " + type);
    };
  }

  private static void writeChange(ByteBuf out, Change change) {
    if (change instanceof Change.Put put) {
      Frames.writeKey(out.writeByte(CHANGE_PUT), put.key());
      Frames.writeValue(out, put.value());
      out.writeLong(put.expiresAtMillis()).writeInt(put.flags());
    } else {
      Frames.writeKey(out.writeByte(CHANGE_DELETE), change.key());
    }
  }

  private static Change readChange(ByteBuf in) {
    int type = in.readUnsignedByte();
    return switch (type) {
      case CHANGE_PUT ->
          new Change.Put(Frames.readKey(in), Frames.readValue(in), in.readLong(), in.readInt());
      case CHANGE_DELETE -> new Change.Delete(Frames.readKey(in));
      default -> throw new CorruptedFrameException("unknown change type " + type);
    };
  }

  private static void writeCondition(ByteBuf out, Condition condition) {
    Frames.writeEnum(out, condition.presence());
    Frames.writeLongs(out, condition.oneOf());
    Frames.writeLongs(out, condition.noneOf());
  }

  private static Condition readCondition(ByteBuf in) {
    return new Condition(
        Frames.readEnum(in, Condition.Presence.values()),
        Frames.readLongs(in),
        Frames.readLongs(in));
  }

  private static void writeSelection(ByteBuf out, KeySelection selection) {
    int[] bounds = selection.arcs().bounds();
    out.writeInt(bounds.length);
    Arrays.stream(bounds).forEach(out::writeInt);
    out.writeLong(selection.afterVersion()).writeLong(selection.upToVersion());
    out.writeLong(selection.buckets()).writeLong(selection.liveAtMillis());
  }

  private static KeySelection readSelection(ByteBuf in) {
    int[] bounds = new int[Frames.readCount(in, Integer.BYTES)];
    Arrays.setAll(bounds, i -> in.readInt());
    return new KeySelection(
        Arcs.ofBounds(bounds), in.readLong(), in.readLong(), in.readLong(), in.readLong());
  }
}
