package io.ringcache.common.compression;

import com.fasterxml.jackson.databind.util.ByteBufferBackedOutputStream;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import io.ringcache.common.entry.ByteRange;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.zip.Deflater;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** The compressed formats, best first, each at its fastest level. Any thread may call. */
public enum Codec {
  ZSTD {
    @Override
    public boolean isAvailable() {
      return ZstdFrames.loadFailure().isEmpty();
    }

    @Override
    public OutputStream compressing(OutputStream target) throws IOException {
      return new ZstdOutputStreamNoFinalizer(target, ZstdFrames.LEVEL);
    }

    @Override
    public InputStream expanding(InputStream source) throws IOException {
      return new ZstdInputStreamNoFinalizer(source).setLongMax(ZstdFrames.MAX_WINDOW_LOG);
    }

    @Override
    void compress(ByteBuffer source, ByteBuffer target) {
      ZstdFrames.compress(source, target);
    }
  },

  GZIP {
    @Override
    public boolean isAvailable() {
      return true;
    }

    @Override
    public OutputStream compressing(OutputStream target) throws IOException {
      return new GZIPOutputStream(target, GZIP_BUFFER_BYTES) {
        {
          def.setLevel(Deflater.BEST_SPEED);
        }
      };
    }

    @Override
    public InputStream expanding(InputStream source) throws IOException {
      return new GZIPInputStream(source, GZIP_BUFFER_BYTES);
    }

    @Override
    void compress(ByteBuffer source, ByteBuffer target) {
      try (OutputStream gzip = compressing(new ByteBufferBackedOutputStream(target))) {
        gzip.write(source.array(), source.arrayOffset() + source.position(), source.remaining());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  };

  /** Fewer bytes than this are not worth compressing. */
  public static final int MIN_BYTES = 1 << 10;

  /** More bytes than this take too long to compress on an event loop. */
  public static final int LIGHT_WORK_BYTES = 16 << 10;

  private static final int GZIP_BUFFER_BYTES = 8 << 10;
  private static final int SAMPLES = 8;
  private static final int SAMPLE_BYTES = 512;

  /** The most that compressing this many bytes can come to, headers included. */
  public static int mostBytesFor(int plainBytes) {
    return plainBytes + plainBytes / 128 + 512;
  }

  /** Its name in HTTP headers. */
  public String token() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Whether this process can use it. If not, no method below may be called. */
  public abstract boolean isAvailable();

  /** The stream holds native memory until it is closed. */
  public abstract OutputStream compressing(OutputStream target) throws IOException;

  /** The stream holds native memory until it is closed. The caller must bound what it reads. */
  public abstract InputStream expanding(InputStream source) throws IOException;

  /** Compresses what remains of a heap buffer, and leaves that buffer as it is. */
  public ByteBuffer compress(ByteBuffer plain) {
    ByteBuffer target = ByteBuffer.allocate(mostBytesFor(plain.remaining()));
    compress(plain.duplicate(), target);
    return target.flip();
  }

  /**
   * Compresses, or returns null if that would not save an eighth. Many bytes are first judged by a
   * sample, so an image or an archive costs the same whatever its size.
   */
  public @Nullable ByteBuffer compressIfItPays(ByteBuffer plain) {
    Source source = (from, into, at, count) -> plain.get(plain.position() + from, into, at, count);
    return mayPay(plain.remaining(), source) ? compressIfShorter(plain) : null;
  }

  /** False if {@link #compressIfItPays} would give up after a sample. It is light work. */
  public boolean mayPay(ByteRange plain) {
    return mayPay(plain.length(), plain::copyTo);
  }

  /** Like {@link #compressIfItPays}, with no sample. */
  @Nullable ByteBuffer compressIfShorter(ByteBuffer plain) {
    int size = plain.remaining();
    if (size < MIN_BYTES) {
      return null;
    }
    ByteBuffer compressed = compress(plain);
    return compressed.remaining() <= size - size / 8 ? compressed : null;
  }

  /** What a sample is taken from. */
  interface Source {
    void copyTo(int from, byte[] into, int at, int count);
  }

  /** False if a sample, or the size alone, shows that compressing would not pay. */
  boolean mayPay(int size, Source plain) {
    return size >= MIN_BYTES && (size <= LIGHT_WORK_BYTES || isPromising(sampleOf(size, plain)));
  }

  abstract void compress(ByteBuffer source, ByteBuffer target);

  /** A sample has fewer repeats than the whole, so half the saving is enough. */
  private boolean isPromising(ByteBuffer sample) {
    return compress(sample).remaining() <= sample.remaining() - sample.remaining() / 16;
  }

  private static ByteBuffer sampleOf(int size, Source plain) {
    byte[] sample = new byte[SAMPLES * SAMPLE_BYTES];
    int stride = (size - SAMPLE_BYTES) / (SAMPLES - 1);
    for (int i = 0; i < SAMPLES; i++) {
      plain.copyTo(i * stride, sample, i * SAMPLE_BYTES, SAMPLE_BYTES);
    }
    return ByteBuffer.wrap(sample);
  }
}
