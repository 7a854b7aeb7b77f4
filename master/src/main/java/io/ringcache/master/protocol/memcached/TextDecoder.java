package io.ringcache.master.protocol.memcached;

import io.netty.buffer.ByteBuf;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Decimals;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.RequestLimits;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.BlockReader;
import io.ringcache.master.protocol.tcp.CommandLimits;
import io.ringcache.master.protocol.tcp.LineReader;
import io.ringcache.master.protocol.tcp.Protocol;
import io.ringcache.master.protocol.tcp.RawCommand;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads memcached requests: a line of words, and for a storage command a block of data, which
 * becomes the last word. The block is taken whenever its length can be read, even if the rest of
 * the line is wrong, so that a value is not mistaken for commands.
 */
final class TextDecoder implements Protocol.Decoder {
  private static final int MAX_LINE_BYTES = 8 << 10;
  private static final int MAX_RETRIEVAL_LINE_BYTES =
      MAX_LINE_BYTES + RequestLimits.MAX_KEYS * (Entry.MAX_KEY_BYTES + 1);

  /** A command, an expiry, the keys, and one to show that there are too many. */
  private static final int MAX_WORDS = RequestLimits.MAX_KEYS + 3;

  private static final int GET = 'g' << 16 | 'e' << 8 | 't';
  private static final int GAT = 'g' << 16 | 'a' << 8 | 't';

  private final int maxValueBytes;
  private final LineReader lines = new LineReader();
  private final BlockReader blocks = new BlockReader();

  /** The line whose block is being read or skipped. */
  private @Nullable List<Bytes> words;

  private @Nullable RuntimeException flaw;

  /** What is left of the block, with its CRLF. */
  private long missingBytes;

  TextDecoder(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  @Override
  public @Nullable RawCommand decode(ByteBuf in, boolean trusted) {
    if (words == null) {
      byte[] line =
          lines.next(in, trusted && isRetrieval(in) ? MAX_RETRIEVAL_LINE_BYTES : MAX_LINE_BYTES);
      if (line == null) {
        return null;
      }
      List<Bytes> split = split(line);
      int lengthIndex = lengthIndex(split);
      if (lengthIndex == 0) {
        return new RawCommand(split, null);
      }
      long length = lengthIndex < split.size() ? blockLength(split.get(lengthIndex)) : -1;
      if (length < 0) {
        split.add(Bytes.EMPTY);
        return new RawCommand(split, MemcachedWords.badFormat());
      }
      words = split;
      missingBytes = length + 2;
      if (length > (trusted ? maxValueBytes : CommandLimits.MAX_UNTRUSTED_BYTES)) {
        flaw = CommandLimits.valueTooLarge(length, maxValueBytes);
      }
    }
    return endBlock(in, words);
  }

  @Override
  public long heldBytes() {
    return words == null ? 0 : MAX_LINE_BYTES + 48L * words.size() + blocks.heldBytes();
  }

  @Override
  public void release() {
    blocks.release();
  }

  private @Nullable RawCommand endBlock(ByteBuf in, List<Bytes> line) {
    if (flaw != null) {
      int skipped = (int) Math.min(missingBytes, in.readableBytes());
      in.skipBytes(skipped);
      missingBytes -= skipped;
      if (missingBytes > 0) {
        return null;
      }
      line.add(Bytes.EMPTY);
    } else {
      Bytes block = blocks.next(in, (int) missingBytes - 2);
      if (block == null) {
        return null;
      }
      line.add(block);
      if (!blocks.isWellEnded()) {
        flaw = new BadCommandException("bad data chunk");
      }
    }
    RawCommand request = new RawCommand(line, flaw);
    words = null;
    flaw = null;
    return request;
  }

  private static boolean isRetrieval(ByteBuf in) {
    int start = in.readableBytes() < 3 ? 0 : in.getMedium(in.readerIndex());
    return start == GET || start == GAT;
  }

  /** Which word gives the length of the block; 0 if the command has no block. */
  private static int lengthIndex(List<Bytes> words) {
    return switch (words.isEmpty() ? "" : MemcachedWords.text(words.get(0))) {
      case "set", "add", "replace", "append", "prepend", "cas" -> 4;
      case "ms" -> 2;
      default -> 0;
    };
  }

  private static long blockLength(Bytes word) {
    long length = Decimals.unsigned(word).orElse(-1);
    return length > Integer.MAX_VALUE ? -1 : length;
  }

  private static List<Bytes> split(byte[] line) {
    List<Bytes> words = new ArrayList<>();
    int start = 0;
    for (int at = 0; at <= line.length && words.size() < MAX_WORDS; at++) {
      if (at == line.length || line[at] == ' ') {
        if (at > start) {
          words.add(Bytes.wrap(Arrays.copyOfRange(line, start, at)));
        }
        start = at + 1;
      }
    }
    return words;
  }
}
