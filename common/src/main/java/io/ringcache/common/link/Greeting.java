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
 * hello      magic:4 lowestProtocol:2 highestProtocol:2 boot:8 nonce proof  from the caller
 * welcome    protocol:2 proof, or 0:2 verdict:1                             from the node
 * </pre>
 *
 * <p>Nonces and proofs are text, after one byte of length. One object serves one end, once.
 */
final class Greeting {
  private static final String HELLO = "link hello";
  private static final String WELCOME = "link welcome";

  /** What a node makes of a hello. */
  enum Verdict {
    WELCOME,
    OTHER_PROTOCOL,
    OTHER_TOKEN,
    OTHER_BOOT
  }

  private final SigningKey key;
  private final String ownNonce = SigningKey.nonce();
  private String otherNonce = "";

  Greeting(SigningKey key) {
    this.key = key;
  }

  void writeChallenge(ByteBuf out) {
    int frame = Wire.beginFrame(out);
    writeText(out.writeInt(Wire.MAGIC), ownNonce);
    Wire.endFrame(out, frame);
  }

  void answerChallenge(ByteBuf challenge, long boot, ByteBuf out) {
    requireMagic(challenge);
    otherNonce = readText(challenge);
    int frame = Wire.beginFrame(out);
    out.writeInt(Wire.MAGIC).writeShort(Wire.PROTOCOL).writeShort(Wire.PROTOCOL).writeLong(boot);
    writeText(out, ownNonce);
    writeText(out, key.sign(HELLO, otherNonce, ownNonce, Long.toString(boot)));
    Wire.endFrame(out, frame);
  }

  Verdict judge(ByteBuf hello, long ownBoot) {
    requireMagic(hello);
    int lowest = hello.readUnsignedShort();
    int highest = hello.readUnsignedShort();
    if (Wire.PROTOCOL < lowest || Wire.PROTOCOL > highest) {
      return Verdict.OTHER_PROTOCOL;
    }
    long boot = hello.readLong();
    otherNonce = readText(hello);
    if (!key.verifies(readText(hello), HELLO, ownNonce, otherNonce, Long.toString(boot))) {
      return Verdict.OTHER_TOKEN;
    }
    return boot == ownBoot ? Verdict.WELCOME : Verdict.OTHER_BOOT;
  }

  void writeVerdict(Verdict verdict, ByteBuf out) {
    int frame = Wire.beginFrame(out);
    if (verdict == Verdict.WELCOME) {
      writeText(out.writeShort(Wire.PROTOCOL), key.sign(WELCOME, ownNonce, otherNonce));
    } else {
      Wire.writeEnum(out.writeShort(Wire.REFUSED), verdict);
    }
    Wire.endFrame(out, frame);
  }

  Verdict readVerdict(ByteBuf welcome) {
    int protocol = welcome.readUnsignedShort();
    if (protocol == Wire.PROTOCOL) {
      boolean proven = key.verifies(readText(welcome), WELCOME, otherNonce, ownNonce);
      return proven ? Verdict.WELCOME : Verdict.OTHER_TOKEN;
    }
    Verdict reason = Wire.readEnum(welcome, Verdict.values());
    // Only a proof welcomes.
    return reason == Verdict.WELCOME ? Verdict.OTHER_PROTOCOL : reason;
  }

  private static void requireMagic(ByteBuf frame) {
    if (frame.readInt() != Wire.MAGIC) {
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
