package io.ringcache.common.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.ring.Arcs;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CodecTest {
  private static final Bytes KEY = Bytes.wrap(new byte[] {0x61, 0, (byte) 0xff});
  private static final Entry ENTRY = new Entry(KEY, Bytes.utf8("value"), 77, 1234, -1, false);
  private static final KeySelection SELECTION =
      new KeySelection(Arcs.ofBounds(-5, 5), 1, 2, 3, 4, false);

  private static final Found RESULT = Found.whole(ENTRY).withoutValue();
  private static final List<Mutation> MUTATIONS =
      List.of(
          new Mutation.SetExpiry(0),
          new Mutation.SetExpiry(9, Set.of(Mutation.SetExpiry.Only.values())),
          new Mutation.Add(-1),
          new Mutation.AddUnsigned(true, -2),
          new Mutation.Join(KEY, true, false, 3));

  static List<Request> requests() {
    return List.of(
        new Request.Get(KEY, 10, true),
        new Request.Put(ENTRY),
        new Request.Put(Entry.tombstone(KEY, 5, 6)),
        new Request.Decide(
            new Change.Put(KEY, Bytes.EMPTY, 9, 8),
            new Condition(Condition.Presence.PRESENT, List.of(1L, 2L), List.of(3L)),
            4),
        new Request.Decide(new Change.Delete(KEY), Condition.ABSENT, 4),
        new Request.Adopt(ENTRY, 3),
        new Request.Lift(KEY, 1, 2, true),
        new Request.Mutate(KEY, MUTATIONS, 1, 2, 3),
        new Request.Replay(MUTATIONS, 1, 2, RESULT),
        new Request.Barrier(7),
        new Request.PauseRestores(7, 8, true),
        new Request.Verify(KEY, 7, 8),
        new Request.Uses("aux\u00e9", List.of(new Reply.Listed(KEY, 1, 2))),
        new Request.ListKeys(SELECTION.hot(), KeyPattern.ALL, 5, 6),
        new Request.GetStart(KEY, 8, 17),
        new Request.ListKeys(SELECTION, KeyPattern.ALL, 5, 6),
        new Request.ListKeys(SELECTION, KeyPattern.startingWith(KEY), 5, 6),
        new Request.ListKeys(SELECTION, new KeyPattern(Bytes.EMPTY), 5, 6),
        new Request.TallyKeys(List.of(Arcs.ofBounds(-5, 5), Arcs.ofBounds(7, 8, 10, 11)), 1, 2, 3),
        new Request.DigestKeys(SELECTION, 5));
  }

  static List<Reply> replies() {
    return List.of(
        new Reply.Absent(),
        new Reply.Declined(),
        new Reply.Unchanged(),
        new Reply.Noted(true),
        new Reply.Written(Reply.Verdict.NEEDS_ENTRY, 3, false),
        new Reply.Mutated(
            List.of(new Mutation.Effect(Mutation.Verdict.CHANGED, -1)), true, 1, 2, RESULT),
        new Reply.Mutated(
            List.of(new Mutation.Effect(Mutation.Verdict.TOO_LARGE, 1)), false, 1, 2, null),
        new Reply.Start(KEY),
        new Reply.Held(new Found(ENTRY, 5)),
        new Reply.Written(Reply.Verdict.TOO_OLD, 3, true),
        new Reply.Decided(true, false, 2, ENTRY),
        new Reply.Decided(false, true, 2, null),
        new Reply.Listing(List.of(new Reply.Listed(KEY, 1, 2)), 3, 0.5f),
        new Reply.Digest(List.of(1L, -2L), 3),
        new Reply.Tallies(List.of(new KeyTally(1, -2, 3), KeyTally.NONE), 4),
        Reply.Failure.WRONG_VIEW);
  }

  @ParameterizedTest
  @MethodSource("requests")
  void aRequestIsReadAsItWasWritten(Request request) {
    ByteBuf bytes = Unpooled.buffer();
    RequestCodec.write(bytes, request);

    assertThat(RequestCodec.read(bytes)).isEqualTo(request);
    assertThat(bytes.readableBytes()).isZero();
  }

  @ParameterizedTest
  @MethodSource("replies")
  void aReplyIsReadAsItWasWritten(Reply reply) {
    ByteBuf bytes = Unpooled.buffer();
    ReplyCodec.write(bytes, reply);

    assertThat(ReplyCodec.read(bytes)).isEqualTo(reply);
    assertThat(bytes.readableBytes()).isZero();
  }

  @Test
  void aDeclaredLengthIsNotBelieved() {
    ByteBuf huge = Unpooled.buffer().writeInt(Integer.MAX_VALUE);

    assertThatThrownBy(() -> Frames.hasFrame(huge.slice(), Frames.MAX_FRAME_BYTES))
        .isInstanceOf(CorruptedFrameException.class);
    assertThatThrownBy(() -> Frames.readValue(huge.slice()))
        .isInstanceOf(CorruptedFrameException.class);
    assertThatThrownBy(() -> MutationCodec.readMutations(huge.slice()))
        .isInstanceOf(CorruptedFrameException.class);
    assertThatThrownBy(() -> Frames.readLongs(huge.slice()))
        .isInstanceOf(CorruptedFrameException.class);
  }

  @Test
  void aListingOfEveryKeyIsTheFrameOfTheFirstRelease() {
    ByteBuf bytes = Unpooled.buffer();
    RequestCodec.write(
        bytes, new Request.ListKeys(SELECTION, KeyPattern.startingWith(Bytes.EMPTY), 5, 6));

    ByteBuf expected = Unpooled.buffer().writeByte(6).writeInt(2).writeInt(-5).writeInt(5);
    expected.writeLong(1).writeLong(2).writeLong(3).writeLong(4).writeLong(5).writeInt(6);
    assertThat(bytes).isEqualTo(expected);
  }

  @Test
  void aTallyOfTooManyPartsIsRefused() {
    ByteBuf bytes = Unpooled.buffer();
    List<Arcs> parts = Collections.nCopies(Request.TallyKeys.MAX_PARTS + 1, Arcs.NONE);
    RequestCodec.write(bytes, new Request.TallyKeys(parts, 1, 2, 3));

    assertThatThrownBy(() -> RequestCodec.read(bytes)).isInstanceOf(CorruptedFrameException.class);
  }
}
