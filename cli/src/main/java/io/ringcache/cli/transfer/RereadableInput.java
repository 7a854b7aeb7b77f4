package io.ringcache.cli.transfer;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Input that is read once to be checked and once to be used, without being held in memory. A pipe
 * is copied to a file during the first reading, so a bad record stops the copying too.
 */
public final class RereadableInput implements Closeable {
  private final FileChannel file;
  private final InputStream first;

  private RereadableInput(FileChannel file, InputStream first) {
    this.file = file;
    this.first = first;
  }

  /** Both readings are of the file that is there now, even if another is renamed over it. */
  public static RereadableInput ofFile(Path path, Path scratchFolder) throws IOException {
    if (!Files.isRegularFile(path)) {
      return ofPipe(Files.newInputStream(path), scratchFolder);
    }
    FileChannel file = FileChannel.open(path);
    return new RereadableInput(file, Channels.newInputStream(file));
  }

  /** On Unix the copy loses its name at once, so not even a kill leaves it behind. */
  public static RereadableInput ofPipe(InputStream pipe, Path scratchFolder) throws IOException {
    try {
      Path path = Files.createTempFile(scratchFolder, "ringcache-import", null);
      FileChannel copy = FileChannel.open(path, READ, WRITE, DELETE_ON_CLOSE);
      return new RereadableInput(
          copy, new Copying(pipe, Channels.newOutputStream(copy), scratchFolder));
    } catch (IOException e) {
      throw cannotCopy(scratchFolder, e);
    }
  }

  public InputStream first() {
    return first;
  }

  /** Only after the first reading has come to the end. */
  public InputStream second() throws IOException {
    return Channels.newInputStream(file.position(0));
  }

  @Override
  public void close() throws IOException {
    try (file) {
      first.close();
    }
  }

  private static IOException cannotCopy(Path folder, IOException cause) {
    return new IOException(
        "no copy can be kept in %s (TMPDIR): %s".formatted(folder, FileErrors.of(cause)), cause);
  }

  private static final class Copying extends InputStream {
    private final InputStream pipe;
    private final OutputStream copy;
    private final Path folder;

    Copying(InputStream pipe, OutputStream copy, Path folder) {
      this.pipe = pipe;
      this.copy = copy;
      this.folder = folder;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      int count = pipe.read(bytes, offset, length);
      try {
        copy.write(bytes, offset, Math.max(0, count));
      } catch (IOException e) {
        throw cannotCopy(folder, e);
      }
      return count;
    }

    /** Gzip takes "nothing available" between two members for the end, and would skip the rest. */
    @Override
    public int available() {
      return 1;
    }

    @Override
    public void close() throws IOException {
      pipe.close();
    }
  }
}
