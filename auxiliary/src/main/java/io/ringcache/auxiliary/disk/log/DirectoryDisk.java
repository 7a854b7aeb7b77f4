package io.ringcache.auxiliary.disk.log;

import io.ringcache.common.text.Printable;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Segments as files in a directory, which may hold other files too. It writes without {@code
 * FileChannel}, which an interrupt closes: that would look like a failed disk and cost the log.
 */
final class DirectoryDisk implements Disk {
  private static final Pattern SEGMENT_NAME = Pattern.compile("([0-9]{12})\\.seg");

  /** The JDK keeps a buffer for each thread, of the largest size that it has read at once. */
  private static final int MAX_READ_BYTES = 1 << 20;

  private final Path directory;

  DirectoryDisk(Path directory) {
    this.directory = directory;
  }

  @Override
  public NavigableMap<Long, Long> list() throws IOException {
    NavigableMap<Long, Long> sizes = new TreeMap<>();
    try (DirectoryStream<Path> files = Files.newDirectoryStream(directory)) {
      for (Path file : files) {
        Matcher name = SEGMENT_NAME.matcher(file.getFileName().toString());
        if (name.matches()) {
          sizes.put(Long.parseLong(name.group(1)), Files.size(file));
        }
      }
    }
    return sizes;
  }

  @Override
  public InputStream read(long segment) throws IOException {
    return new FileInputStream(pathOf(segment).toFile());
  }

  @Override
  public void read(long segment, long offset, byte[] first, ByteBuffer second) throws IOException {
    try (FileChannel file = FileChannel.open(pathOf(segment))) {
      file.position(offset);
      ByteBuffer[] parts = {ByteBuffer.wrap(first), second};
      while (parts[0].hasRemaining() || second.position() < second.capacity()) {
        second.limit(Math.min(second.capacity(), second.position() + MAX_READ_BYTES));
        if (file.read(parts) < 0) {
          throw new EOFException(nameOf(segment) + " ends too soon");
        }
      }
    }
  }

  @Override
  public byte[] readIndex(long segment) throws IOException {
    if (!Files.exists(indexOf(segment))) {
      return new byte[0];
    }
    try (InputStream in = new FileInputStream(indexOf(segment).toFile())) {
      return in.readAllBytes();
    }
  }

  @Override
  public void writeIndex(long segment, byte[] content) throws IOException {
    try (OutputStream out = new FileOutputStream(indexOf(segment).toFile())) {
      out.write(content);
    }
  }

  @Override
  public Appender appendTo(long segment, long keptBytes) throws IOException {
    Files.deleteIfExists(indexOf(segment));
    RandomAccessFile file = new RandomAccessFile(pathOf(segment).toFile(), "rw");
    try {
      file.setLength(keptBytes);
      file.seek(keptBytes);
      file.getFD().sync();
      syncDirectory();
      return new FileAppender(file);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  @Override
  public void rename(long segment, long newNumber) throws IOException {
    Files.deleteIfExists(indexOf(segment));
    Files.move(pathOf(segment), pathOf(newNumber), StandardCopyOption.ATOMIC_MOVE);
    syncDirectory();
  }

  @Override
  public void delete(long segment) throws IOException {
    Files.deleteIfExists(indexOf(segment));
    Files.deleteIfExists(pathOf(segment));
    syncDirectory();
  }

  @Override
  public String nameOf(long segment) {
    return Printable.of(pathOf(segment).toString());
  }

  private Path pathOf(long segment) {
    return fileOf(segment, ".seg");
  }

  private Path indexOf(long segment) {
    return fileOf(segment, ".idx");
  }

  private Path fileOf(long segment, String suffix) {
    String digits = Long.toString(segment);
    return directory.resolve("0".repeat(Math.max(0, 12 - digits.length())) + digits + suffix);
  }

  private void syncDirectory() throws IOException {
    try (AsynchronousFileChannel channel = AsynchronousFileChannel.open(directory)) {
      channel.force(true);
    } catch (AccessDeniedException ignored) {
      // Windows cannot open a directory, so there is no way to sync one there.
    }
  }

  private record FileAppender(RandomAccessFile file) implements Appender {
    @Override
    public void write(byte[] bytes, int length) throws IOException {
      file.write(bytes, 0, length);
    }

    @Override
    public void sync() throws IOException {
      file.getFD().sync();
    }

    @Override
    public void close() throws IOException {
      file.close();
    }
  }
}
