package io.ringcache.common.link;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.ring.Arcs;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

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
  private static final int GET_START = 9;
  private static final int MUTATE = 10;
  private static final int REPLAY = 11;
  private static final int USES = 12;
  private static final int PAUSE_RESTORES = 13;
  private static final int VERIFY = 14;
  private static final int LIST_MATCHES = 20;
  private static final int TALLY_KEYS = 21;
  private static final int LIST_HOT = 22;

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
    } else if (request instanceof Request.Mutate mutate) {
      Frames.writeKey(out.writeByte(MUTATE), mutate.key());
      MutationCodec.writeMutations(out, mutate.mutations());
      out.writeLong(mutate.version())
          .writeLong(mutate.nowMillis())
          .writeInt(mutate.maxValueBytes());
    } else if (request instanceof Request.Replay replay) {
      MutationCodec.writeMutations(out.writeByte(REPLAY), replay.mutations());
      out.writeLong(replay.baseVersion()).writeLong(replay.atMillis());
      MutationCodec.writeResult(out, replay.result());
    } else if (request instanceof Request.Adopt adopt) {
      Frames.writeEntry(out.writeByte(ADOPT), adopt.entry());
      out.writeLong(adopt.baseVersion());
    } else if (request instanceof Request.Lift lift) {
      Frames.writeKey(out.writeByte(LIFT), lift.key());
      out.writeLong(lift.atLeast()).writeLong(lift.version()).writeBoolean(lift.wantEntry());
    } else if (request instanceof Request.ListKeys list) {
      writeListKeys(out, list);
    } else if (request instanceof Request.TallyKeys tally) {
      out.writeByte(TALLY_KEYS).writeInt(tally.parts().size());
      tally.parts().forEach(part -> writeArcs(out, part));
      out.writeLong(tally.liveAtMillis())
          .writeLong(tally.olderUpToVersion())
          .writeLong(tally.cursor());
    } else if (request instanceof Request.Barrier barrier) {
      out.writeByte(BARRIER).writeLong(barrier.version());
    } else if (request instanceof Request.Uses uses) {
      Frames.writeValue(out.writeByte(USES), Bytes.utf8(uses.senderId()));
      ReplyCodec.writeListed(out, uses.keys());
    } else if (request instanceof Request.PauseRestores pause) {
      out.writeByte(PAUSE_RESTORES)
          .writeLong(pause.id())
          .writeInt(pause.millis())
          .writeBoolean(pause.purges());
    } else if (request instanceof Request.Verify verify) {
      Frames.writeKey(out.writeByte(VERIFY), verify.key());
      out.writeLong(verify.version()).writeLong(verify.upUntilEpoch());
    } else if (request instanceof Request.GetStart start) {
      Frames.writeKey(out.writeByte(GET_START), start.key());
      out.writeLong(start.version()).writeInt(start.count());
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
      case MUTATE ->
          new Request.Mutate(
              Frames.readKey(in),
              MutationCodec.readMutations(in),
              in.readLong(),
              in.readLong(),
              in.readInt());
      case REPLAY ->
          new Request.Replay(
              MutationCodec.readMutations(in),
              in.readLong(),
              in.readLong(),
              MutationCodec.readResult(in));
      case ADOPT -> new Request.Adopt(Frames.readEntry(in), in.readLong());
      case LIFT ->
          new Request.Lift(Frames.readKey(in), in.readLong(), in.readLong(), in.readBoolean());
      case LIST_KEYS, LIST_MATCHES, LIST_HOT ->
          new Request.ListKeys(
              type == LIST_HOT ? readSelection(in).hot() : readSelection(in),
              type == LIST_KEYS ? KeyPattern.ALL : readPattern(in),
              in.readLong(),
              in.readInt());
      case TALLY_KEYS ->
          new Request.TallyKeys(readParts(in), in.readLong(), in.readLong(), in.readLong());
      case DIGEST_KEYS -> new Request.DigestKeys(readSelection(in), in.readLong());
      case USES ->
          new Request.Uses(
              new String(Frames.readValue(in).array(), UTF_8), ReplyCodec.readListed(in));
      case PAUSE_RESTORES ->
          new Request.PauseRestores(in.readLong(), in.readInt(), in.readBoolean());
      case VERIFY -> new Request.Verify(Frames.readKey(in), in.readLong(), in.readLong());
      case BARRIER -> new Request.Barrier(in.readLong());
      case GET_START -> new Request.GetStart(Frames.readKey(in), in.readLong(), in.readInt());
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

  /** With no pattern to send, it is the frame that every release knows. */
  private static void writeListKeys(ByteBuf out, Request.ListKeys list) {
    int type =
        list.selection().onlyHot() ? LIST_HOT : list.pattern().isAll() ? LIST_KEYS : LIST_MATCHES;
    writeSelection(out.writeByte(type), list.selection());
    if (type != LIST_KEYS) {
      Frames.writeValue(out, list.pattern().source());
    }
    out.writeLong(list.cursor()).writeInt(list.count());
  }

  private static KeyPattern readPattern(ByteBuf in) {
    Bytes source = Frames.readValue(in);
    if (source.length() > KeyPattern.MAX_BYTES) {
      throw new CorruptedFrameException("a pattern of " + source.length() + " bytes");
    }
    return new KeyPattern(source);
  }

  private static void writeSelection(ByteBuf out, KeySelection selection) {
    writeArcs(out, selection.arcs());
    out.writeLong(selection.afterVersion()).writeLong(selection.upToVersion());
    out.writeLong(selection.buckets()).writeLong(selection.liveAtMillis());
  }

  private static KeySelection readSelection(ByteBuf in) {
    return new KeySelection(
        readArcs(in), in.readLong(), in.readLong(), in.readLong(), in.readLong(), false);
  }

  private static List<Arcs> readParts(ByteBuf in) {
    int count = Frames.readCount(in, Integer.BYTES);
    if (count > Request.TallyKeys.MAX_PARTS) {
      throw new CorruptedFrameException("a tally of " + count + " parts");
    }
    return Stream.generate(() -> readArcs(in)).limit(count).toList();
  }

  private static void writeArcs(ByteBuf out, Arcs arcs) {
    int[] bounds = arcs.bounds();
    out.writeInt(bounds.length);
    Arrays.stream(bounds).forEach(out::writeInt);
  }

  private static Arcs readArcs(ByteBuf in) {
    int[] bounds = new int[Frames.readCount(in, Integer.BYTES)];
    Arrays.setAll(bounds, i -> in.readInt());
    return Arcs.ofBounds(bounds);
  }
}
