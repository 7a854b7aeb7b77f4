package io.ringcache.auxiliary.log;

import io.ringcache.common.text.Printable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Segments as files in a directory, which may hold other files too. It avoids {@code FileChannel},
 * which an interrupt closes: that would look like a failed disk and cost the log.
 */
final class DirectoryDisk implements Disk {
  private static final Pattern SEGMENT_NAME = Pattern.compile("([0-9]{12})\\.seg");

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
  public Appender appendTo(long segment, long keptBytes) throws IOException {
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
    Files.move(pathOf(segment), pathOf(newNumber), StandardCopyOption.ATOMIC_MOVE);
    syncDirectory();
  }

  @Override
  public void delete(long segment) throws IOException {
    Files.deleteIfExists(pathOf(segment));
    syncDirectory();
  }

  @Override
  public String nameOf(long segment) {
    return Printable.of(pathOf(segment).toString());
  }

  private Path pathOf(long segment) {
    return directory.resolve(String.format(Locale.ROOT, "%012d.seg", segment));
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
