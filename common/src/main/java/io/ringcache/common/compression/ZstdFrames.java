package io.ringcache.common.compression;

import com.github.luben.zstd.EndDirective;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import com.github.luben.zstd.util.Native;
import io.ringcache.common.text.Printable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;

/** Makes and expands zstd frames with the native library, which is loaded at first use. */
public final class ZstdFrames {
  static final int LEVEL = 1;

  /** A frame may ask for a window of 8 MiB at most, as in HTTP (RFC 9659). */
  static final int MAX_WINDOW_LOG = 23;

  /** The collector cannot run while native code holds an array, so each call gets only a slice. */
  private static final int SLICE_BYTES = 128 << 10;

  private static final Optional<String> LOAD_FAILURE = load();

  /** Setting a context up costs more than a small value does. Each holds up to a few megabytes. */
  private static final int MAX_IDLE_CONTEXTS = 4;

  private static final Queue<ZstdCompressCtx> COMPRESSORS =
      new ArrayBlockingQueue<>(MAX_IDLE_CONTEXTS);
  private static final Queue<ZstdDecompressCtx> EXPANDERS =
      new ArrayBlockingQueue<>(MAX_IDLE_CONTEXTS);

  private ZstdFrames() {}

  /** Why the library cannot be used, if it cannot. */
  public static Optional<String> loadFailure() {
    return LOAD_FAILURE;
  }

  /** The target must have room for {@link Codec#mostBytesFor} the source. */
  static void compress(ByteBuffer source, ByteBuffer target) {
    int end = source.limit();
    ZstdCompressCtx context =
        Objects.requireNonNullElseGet(COMPRESSORS.poll(), ZstdCompressCtx::new);
    try {
      context.setLevel(LEVEL).setPledgedSrcSize(source.remaining());
      while (end - source.position() > SLICE_BYTES) {
        source.limit(source.position() + SLICE_BYTES);
        context.compressByteBufferStream(target, source, EndDirective.CONTINUE);
      }
      if (!context.compressByteBufferStream(target, source.limit(end), EndDirective.END)) {
        throw new IllegalArgumentException("no room for the frame");
      }
    } finally {
      context.reset();
      if (!COMPRESSORS.offer(context)) {
        context.close();
      }
    }
  }

  /** Expands one frame that must come to exactly this size. Bytes after the frame are ignored. */
  static byte[] expand(ByteBuffer frame, int plainBytes) throws IOException {
    if (LOAD_FAILURE.isPresent()) {
      throw new IOException(LOAD_FAILURE.get());
    }
    ByteBuffer plain = ByteBuffer.allocate(plainBytes);
    ZstdDecompressCtx context =
        Objects.requireNonNullElseGet(EXPANDERS.poll(), ZstdDecompressCtx::new);
    try {
      context.setLongMax(MAX_WINDOW_LOG);
      boolean ended;
      do {
        plain.limit(Math.min(plainBytes, plain.position() + SLICE_BYTES));
        ended = context.decompressByteBufferStream(plain, frame);
      } while (!ended && !plain.hasRemaining() && plain.position() < plainBytes);
      if (!ended || plain.position() < plainBytes) {
        throw new IOException("its frame does not hold " + plainBytes + " bytes");
      }
      return plain.array();
    } catch (ZstdException e) {
      throw new IOException("its frame is damaged: " + e.getMessage(), e);
    } finally {
      context.reset();
      if (!EXPANDERS.offer(context)) {
        context.close();
      }
    }
  }

  private static Optional<String> load() {
    try {
      Native.load();
      return Optional.empty();
    } catch (LinkageError e) {
      String cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
      return Optional.of(
          "the zstd library cannot be loaded (%s); it needs a folder that may be written to and run from: set -Djava.io.tmpdir in JAVA_OPTS"
              .formatted(Printable.of(cause)));
    }
  }
}
