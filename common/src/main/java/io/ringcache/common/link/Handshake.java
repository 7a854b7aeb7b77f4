package io.ringcache.common.link;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.security.SigningKey;

/**
 * How a link opens. Each end proves that it has the cluster's token by signing both ends' nonces,
 * the caller first, so a stranger who connects gets nothing to guess the token from.
 *
 * <pre>
 * challenge  magic:4 nonce                                                  from the node
 * hello      magic:4 lowestProtocol:2 highestProtocol:2 incarnation:8 nonce proof  from the caller
 * welcome    protocol:2 proof, or 0:2 verdict:1                             from the node
 * </pre>
 *
 * <p>Nonces and proofs are text, after one byte of length. One object serves one end, once.
 */
final class Handshake {
  private static final String HELLO = "link hello";
  private static final String WELCOME = "link welcome";

  /** A node's verdict on a hello. */
  enum Result {
    WELCOME,
    OTHER_PROTOCOL,
    OTHER_TOKEN,
    OTHER_INCARNATION
  }

  private final SigningKey key;
  private final String ownNonce = SigningKey.nonce();
  private String otherNonce = "";

  Handshake(SigningKey key) {
    this.key = key;
  }

  void writeChallenge(ByteBuf out) {
    int frame = Frames.beginFrame(out);
    writeText(out.writeInt(Frames.MAGIC), ownNonce);
    Frames.endFrame(out, frame);
  }

  void answerChallenge(ByteBuf challenge, long incarnation, ByteBuf out) {
    requireMagic(challenge);
    otherNonce = readText(challenge);
    int frame = Frames.beginFrame(out);
    out.writeInt(Frames.MAGIC)
        .writeShort(Frames.PROTOCOL)
        .writeShort(Frames.PROTOCOL)
        .writeLong(incarnation);
    writeText(out, ownNonce);
    writeText(out, key.sign(HELLO, otherNonce, ownNonce, Long.toString(incarnation)));
    Frames.endFrame(out, frame);
  }

  Result checkHello(ByteBuf hello, long ownIncarnation) {
    requireMagic(hello);
    int lowest = hello.readUnsignedShort();
    int highest = hello.readUnsignedShort();
    if (Frames.PROTOCOL < lowest || Frames.PROTOCOL > highest) {
      return Result.OTHER_PROTOCOL;
    }
    long incarnation = hello.readLong();
    otherNonce = readText(hello);
    if (!key.verifies(readText(hello), HELLO, ownNonce, otherNonce, Long.toString(incarnation))) {
      return Result.OTHER_TOKEN;
    }
    return incarnation == ownIncarnation ? Result.WELCOME : Result.OTHER_INCARNATION;
  }

  void writeVerdict(Result verdict, ByteBuf out) {
    int frame = Frames.beginFrame(out);
    if (verdict == Result.WELCOME) {
      writeText(out.writeShort(Frames.PROTOCOL), key.sign(WELCOME, ownNonce, otherNonce));
    } else {
      Frames.writeEnum(out.writeShort(Frames.REFUSED), verdict);
    }
    Frames.endFrame(out, frame);
  }

  Result readVerdict(ByteBuf welcome) {
    int protocol = welcome.readUnsignedShort();
    if (protocol == Frames.PROTOCOL) {
      boolean proven = key.verifies(readText(welcome), WELCOME, otherNonce, ownNonce);
      return proven ? Result.WELCOME : Result.OTHER_TOKEN;
    }
    Result reason = Frames.readEnum(welcome, Result.values());
    // A welcome without a proof does not count.
    return reason == Result.WELCOME ? Result.OTHER_PROTOCOL : reason;
  }

  private static void requireMagic(ByteBuf frame) {
    if (frame.readInt() != Frames.MAGIC) {
      throw new CorruptedFrameException("it does not speak the link protocol");
    }
  }

  private static void writeText(ByteBuf out, String text) {
    out.writeByte(text.length()).writeCharSequence(text, US_ASCII);
  }

  private static String readText(ByteBuf in) {
    return in.readCharSequence(in.readUnsignedByte(), US_ASCII).toString();
  }
}
