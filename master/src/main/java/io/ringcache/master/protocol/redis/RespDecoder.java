package io.ringcache.master.protocol.redis;

import io.netty.buffer.ByteBuf;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.RequestLimits;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.BlockReader;
import io.ringcache.master.protocol.tcp.BrokenStreamException;
import io.ringcache.master.protocol.tcp.CommandLimits;
import io.ringcache.master.protocol.tcp.LineReader;
import io.ringcache.master.protocol.tcp.Protocol;
import io.ringcache.master.protocol.tcp.RawCommand;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads Redis requests: arrays of bulk strings, or inline lines. A request that is over a limit is
 * skipped as it arrives and comes out with a flaw, so the connection lives.
 */
final class RespDecoder implements Protocol.Decoder {
  private static final int MAX_INLINE_BYTES = 64 << 10;

  /** MSET, and a key and a value for each. */
  private static final int MAX_WORDS = 1 + 2 * RequestLimits.MAX_KEYS;

  /** Redis's own bound. A larger length is taken for a mistake, and not worth skipping. */
  private static final int MAX_DECLARED = 512 << 20;

  private static final int MAX_DIGITS = 10;
  private static final int CRLF = '\r' << 8 | '\n';
  private static final int WORD_OVERHEAD_BYTES = 48;
  private static final long INCOMPLETE = Long.MIN_VALUE;

  private final int maxValueBytes;
  private final LineReader lines = new LineReader();

  private final BlockReader blocks = new BlockReader();
  private List<Bytes> words = List.of();
  private int missingWords;
  private long wordsBytes;
  private long footprintBytes;
  private @Nullable RuntimeException flaw;

  /** What is left of the word being read or skipped, with its CRLF; 0 between words. */
  private int missingBytes;

  RespDecoder(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  @Override
  public @Nullable RawCommand decode(ByteBuf in, boolean trusted) {
    while (missingWords == 0) {
      if (!in.isReadable()) {
        return null;
      }
      if (in.getByte(in.readerIndex()) != '*') {
        byte[] line =
            lines.next(in, trusted ? MAX_INLINE_BYTES : CommandLimits.MAX_UNTRUSTED_BYTES);
        if (line == null) {
          return null;
        }
        List<Bytes> inline = InlineCommand.split(line);
        if (!inline.isEmpty()) {
          return new RawCommand(inline, null);
        }
      } else if (!beginArray(in)) {
        return null;
      }
    }
    for (; missingWords > 0; missingWords--) {
      if ((missingBytes == 0 && !beginWord(in, trusted)) || !endWord(in)) {
        return null;
      }
    }
    RawCommand request = new RawCommand(words, flaw);
    words = List.of();
    wordsBytes = 0;
    footprintBytes = 0;
    flaw = null;
    return request;
  }

  @Override
  public long heldBytes() {
    return missingWords == 0
        ? 0
        : footprintBytes + blocks.heldBytes() + WORD_OVERHEAD_BYTES * (words.size() + 1L);
  }

  @Override
  public void release() {
    blocks.release();
    words.forEach(Bytes::release);
    words = List.of();
  }

  private boolean beginArray(ByteBuf in) {
    long count = shortLength(in, '*');
    count = count != INCOMPLETE ? count : length(in, "multibulk");
    if (count == INCOMPLETE) {
      return false;
    }
    missingWords = (int) Math.max(0, count);
    words = new ArrayList<>(Math.min(missingWords, 8));
    return true;
  }

  private boolean beginWord(ByteBuf in, boolean trusted) {
    long length = shortLength(in, '$');
    if (length == INCOMPLETE && in.isReadable()) {
      char type = (char) in.getUnsignedByte(in.readerIndex());
      if (type != '$') {
        throw BrokenStreamException.malformed("expected '$', got '" + type + "'");
      }
      length = length(in, "bulk");
    }
    if (length == INCOMPLETE) {
      return false;
    }
    if (length < 0) {
      throw BrokenStreamException.malformed("invalid bulk length");
    }
    missingBytes = (int) length + 2;
    if (flaw == null) {
      flaw = flawOf(length, trusted);
    }
    return true;
  }

  private @Nullable RuntimeException flawOf(long length, boolean trusted) {
    if (!trusted && heldBytes() + length > CommandLimits.MAX_UNTRUSTED_BYTES) {
      return new BadCommandException("NOAUTH", "Authentication required.");
    } else if (words.size() == MAX_WORDS) {
      return CommandLimits.tooManyKeys();
    } else if (length > Math.max(maxValueBytes, MAX_INLINE_BYTES)) {
      return CommandLimits.valueTooLarge(length, maxValueBytes);
    } else if (wordsBytes + length > RequestLimits.MAX_REQUEST_BYTES + MAX_INLINE_BYTES) {
      return new BadCommandException(
          "the command is over the limit of " + (RequestLimits.MAX_REQUEST_BYTES >> 20) + " MiB");
    }
    return null;
  }

  private boolean endWord(ByteBuf in) {
    if (flaw != null) {
      int skipped = Math.min(missingBytes, in.readableBytes());
      in.skipBytes(skipped);
      missingBytes -= skipped;
      return missingBytes == 0;
    }
    Bytes word = blocks.next(in, missingBytes - 2);
    if (word == null) {
      return false;
    }
    words.add(word);
    if (!blocks.isWellEnded()) {
      throw BrokenStreamException.malformed("a bulk string is longer than its declared length");
    }
    wordsBytes += word.length();
    footprintBytes += Math.max(word.length(), word.footprintBytes());
    missingBytes = 0;
    return true;
  }

  /**
   * Takes a line of this type with up to five digits, in one read of the input. For any other, it
   * takes nothing and leaves the matter to {@link #length}.
   */
  private static long shortLength(ByteBuf in, char type) {
    long line = in.readableBytes() < Long.BYTES ? 0 : in.getLong(in.readerIndex());
    if (line >>> (Long.SIZE - Byte.SIZE) != type) {
      return INCOMPLETE;
    }
    long number = 0;
    for (int digits = 1; digits <= Long.BYTES - 3; digits++) {
      line <<= Byte.SIZE;
      long digit = (line >>> (Long.SIZE - Byte.SIZE)) - '0';
      if (digit < 0 || digit > 9) {
        break;
      }
      number = number * 10 + digit;
      if ((line << Byte.SIZE) >>> (Long.SIZE - Short.SIZE) == CRLF) {
        in.readerIndex(in.readerIndex() + digits + 3);
        return number;
      }
    }
    return INCOMPLETE;
  }

  /** Takes a type byte, a number and CRLF, or takes nothing if they have not all arrived. */
  private static long length(ByteBuf in, String what) {
    int end = in.writerIndex();
    int at = in.readerIndex() + 1;
    boolean negative = at < end && in.getByte(at) == '-';
    int firstDigit = negative ? ++at : at;
    long number = 0;
    for (; at < end; at++) {
      byte next = in.getByte(at);
      if (next == '\r' && at > firstDigit) {
        if (at + 1 == end) {
          return INCOMPLETE;
        }
        if (in.getByte(at + 1) == '\n') {
          in.readerIndex(at + 2);
          return negative ? -number : number;
        }
      }
      number = number * 10 + (next - '0');
      if (next < '0' || next > '9' || number > MAX_DECLARED || at - firstDigit == MAX_DIGITS) {
        throw BrokenStreamException.malformed("invalid " + what + " length");
      }
    }
    return INCOMPLETE;
  }
}
