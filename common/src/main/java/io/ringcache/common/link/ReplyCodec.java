package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** The type and body of each reply; {@link Frames} has the frame around them. */
final class ReplyCodec {
  static final int ABSENT = 1;
  static final int HELD = 2;
  static final int WRITTEN = 3;
  private static final int DECIDED = 4;
  private static final int LISTING = 5;
  private static final int DIGEST = 6;
  private static final int FAILURE = 7;
  private static final int START = 8;
  private static final int MUTATED = 9;
  private static final int DECLINED = 10;
  private static final int UNCHANGED = 11;
  private static final int NOTED = 12;
  private static final int TALLIES = 20;

  private static final int MIN_LISTED_BYTES = Short.BYTES + 1 + Long.BYTES + Integer.BYTES;

  private static final Reply.Verdict[] VERDICTS = Reply.Verdict.values();

  private ReplyCodec() {}

  static void writeFrame(ByteBuf out, int id, Reply reply) {
    int start = Frames.beginFrame(out);
    write(out.writeInt(id), reply);
    Frames.endFrame(out, start);
  }

  static void write(ByteBuf out, Reply reply) {
    if (reply instanceof Reply.Held held) {
      Frames.writeEntry(out.writeByte(HELD), held.found().entry());
      out.writeInt(held.found().valueBytes());
    } else if (reply instanceof Reply.Written written) {
      Frames.writeEnum(out.writeByte(WRITTEN), written.verdict());
      out.writeLong(written.version()).writeBoolean(written.existed());
    } else if (reply instanceof Reply.Absent) {
      out.writeByte(ABSENT);
    } else if (reply instanceof Reply.Decided decided) {
      out.writeByte(DECIDED).writeBoolean(decided.applied()).writeBoolean(decided.existed());
      out.writeLong(decided.baseVersion()).writeBoolean(decided.entry() != null);
      if (decided.entry() != null) {
        Frames.writeEntry(out, decided.entry());
      }
    } else if (reply instanceof Reply.Mutated mutated) {
      MutationCodec.writeEffects(out.writeByte(MUTATED), mutated.effects());
      out.writeBoolean(mutated.existed())
          .writeLong(mutated.baseVersion())
          .writeLong(mutated.atMillis());
      out.writeBoolean(mutated.result() != null);
      if (mutated.result() != null) {
        MutationCodec.writeResult(out, mutated.result());
      }
    } else if (reply instanceof Reply.Declined) {
      out.writeByte(DECLINED);
    } else if (reply instanceof Reply.Unchanged) {
      out.writeByte(UNCHANGED);
    } else if (reply instanceof Reply.Noted noted) {
      out.writeByte(NOTED).writeBoolean(noted.crowded());
    } else if (reply instanceof Reply.Listing listing) {
      writeListed(out.writeByte(LISTING), listing.keys());
      out.writeLong(listing.cursor()).writeFloat(listing.share());
    } else if (reply instanceof Reply.Digest digest) {
      Frames.writeLongs(out.writeByte(DIGEST), digest.sums());
      out.writeLong(digest.cursor());
    } else if (reply instanceof Reply.Start start) {
      Frames.writeValue(out.writeByte(START), start.bytes());
    } else if (reply instanceof Reply.Tallies slice) {
      out.writeByte(TALLIES).writeInt(slice.tallies().size());
      for (KeyTally tally : slice.tallies()) {
        out.writeLong(tally.keys()).writeLong(tally.digest()).writeLong(tally.olderDigest());
      }
      out.writeLong(slice.cursor());
    } else {
      Frames.writeEnum(out.writeByte(FAILURE), (Reply.Failure) reply);
    }
  }

  /** Reads the reply to a get of this key, which it need not copy. */
  static Reply read(ByteBuf in, Bytes key, Function<ByteBuf, Bytes> valueReader) {
    if (in.getByte(in.readerIndex()) != HELD) {
      return read(in);
    }
    in.skipBytes(Frames.readKeyLength(in.skipBytes(1)));
    return new Reply.Held(new Found(Frames.readEntry(in, key, valueReader), in.readInt()));
  }

  static Reply read(ByteBuf in) {
    int type = in.readUnsignedByte();
    return switch (type) {
      case HELD -> new Reply.Held(new Found(Frames.readEntry(in), in.readInt()));
      case WRITTEN ->
          new Reply.Written(Frames.readEnum(in, VERDICTS), in.readLong(), in.readBoolean());
      case ABSENT -> new Reply.Absent();
      case DECIDED ->
          new Reply.Decided(
              in.readBoolean(),
              in.readBoolean(),
              in.readLong(),
              in.readBoolean() ? Frames.readEntry(in) : null);
      case MUTATED ->
          new Reply.Mutated(
              MutationCodec.readEffects(in),
              in.readBoolean(),
              in.readLong(),
              in.readLong(),
              in.readBoolean() ? MutationCodec.readResult(in) : null);
      case DECLINED -> new Reply.Declined();
      case UNCHANGED -> new Reply.Unchanged();
      case NOTED -> new Reply.Noted(in.readBoolean());
      case LISTING -> new Reply.Listing(readListed(in), in.readLong(), in.readFloat());
      case DIGEST -> new Reply.Digest(Frames.readLongs(in), in.readLong());
      case START -> new Reply.Start(Frames.readValue(in));
      case TALLIES -> new Reply.Tallies(readTallies(in), in.readLong());
      case FAILURE -> Frames.readEnum(in, Reply.Failure.values());
      default -> throw new CorruptedFrameException("unknown reply type " + type);
    };
  }

  static void writeListed(ByteBuf out, List<Reply.Listed> keys) {
    out.writeInt(keys.size());
    for (Reply.Listed listed : keys) {
      Frames.writeKey(out, listed.key());
      out.writeLong(listed.version()).writeInt(listed.valueBytes());
    }
  }

  static List<Reply.Listed> readListed(ByteBuf in) {
    int count = Frames.readCount(in, MIN_LISTED_BYTES);
    List<Reply.Listed> keys = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      keys.add(new Reply.Listed(Frames.readKey(in), in.readLong(), in.readInt()));
    }
    return keys;
  }

  private static List<KeyTally> readTallies(ByteBuf in) {
    return Stream.generate(() -> new KeyTally(in.readLong(), in.readLong(), in.readLong()))
        .limit(Frames.readCount(in, 3 * Long.BYTES))
        .toList();
  }
}
