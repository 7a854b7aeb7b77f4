package io.ringcache.cli.transfer;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Writes a file that gets its name only once it is complete and on disk. */
public final class AtomicFile {
  /** What goes into the file. */
  public interface Content<T> {
    T writeTo(OutputStream out) throws IOException;
  }

  private AtomicFile() {}

  /** Only its owner may read the new file. A device or a named pipe is written to as it is. */
  public static <T> T write(Path path, Content<T> content) throws IOException {
    if (Files.exists(path) && !Files.isRegularFile(path)) {
      try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(path))) {
        return content.writeTo(out);
      }
    }
    Path target = Files.exists(path) ? path.toRealPath() : path.toAbsolutePath();
    Path folder = target.getParent();
    if (folder == null || !Files.isDirectory(folder)) {
      throw new FileSystemException(path.toString(), null, "there is no such folder");
    }
    Path partial = Files.createTempFile(folder, "ringcache-export", ".partial");
    // Ctrl-C runs no finally block.
    partial.toFile().deleteOnExit();
    try {
      T result = writeAndSync(partial, content);
      Files.move(partial, target, ATOMIC_MOVE);
      return result;
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  private static <T> T writeAndSync(Path path, Content<T> content) throws IOException {
    try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
      OutputStream out = new BufferedOutputStream(Channels.newOutputStream(file));
      T result = content.writeTo(out);
      out.flush();
      file.force(true);
      return result;
    }
  }
}
