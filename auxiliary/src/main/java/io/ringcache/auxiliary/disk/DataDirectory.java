package io.ringcache.auxiliary.disk;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.auxiliary.disk.tier.DiskCapacity;
import io.ringcache.common.settings.StartupException;
import io.ringcache.common.text.Printable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Optional;

/** One node's folder in DATA_DIR, held under a lock so that no second node can use it. */
final class DataDirectory implements AutoCloseable {
  private final Path path;
  private final FileChannel lock;

  private DataDirectory(Path path, FileChannel lock) {
    this.path = path;
    this.lock = lock;
  }

  static Path pathOf(Path dataDir, String id) {
    StringBuilder name = new StringBuilder();
    for (byte b : id.getBytes(UTF_8)) {
      char c = (char) (b & 0xff);
      boolean plain =
          (c < 0x80 && Character.isLetterOrDigit(c))
              || c == '-'
              || c == '_'
              || (c == '.' && !name.isEmpty());
      name.append(plain ? String.valueOf(c) : String.format("%%%02X", (int) c));
    }
    return dataDir.toAbsolutePath().normalize().resolve(name.toString());
  }

  static DataDirectory lock(Path dataDir, String id) {
    Path path = pathOf(dataDir, id);
    try {
      Files.createDirectories(path);
      FileChannel channel =
          FileChannel.open(
              path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (tryLock(channel)) {
        return new DataDirectory(path, channel);
      }
      channel.close();
    } catch (IOException e) {
      throw new StartupException("DATA_DIR: cannot use " + path + ": " + reasonOf(e), e);
    }
    throw new StartupException(
        "DATA_DIR: another node with the ID '%s' is using %s".formatted(Printable.of(id), path));
  }

  /** The JDK's file exceptions often have nothing but a path for a message. */
  static String reasonOf(Throwable failure) {
    String reason =
        failure instanceof FileSystemException file ? file.getReason() : failure.getMessage();
    return reason != null ? reason : failure.getClass().getSimpleName();
  }

  Path path() {
    return path;
  }

  /** What the capacity comes to on this folder's file system. */
  long bytesOf(DiskCapacity capacity) {
    long totalBytes = path.toFile().getTotalSpace();
    long bytes = capacity.bytesOf(totalBytes);
    if (bytes < DiskCapacity.MIN_BYTES || bytes > totalBytes) {
      throw new StartupException(
          "DISK_CAPACITY: %dm is not between %dm and the %dm of the file system of %s"
              .formatted(bytes >> 20, DiskCapacity.MIN_BYTES >> 20, totalBytes >> 20, path));
    }
    return bytes;
  }

  Optional<byte[]> read(String name) throws IOException {
    Path file = path.resolve(name);
    return Files.exists(file) ? Optional.of(Files.readAllBytes(file)) : Optional.empty();
  }

  /** Durably replaces a file: a crash leaves the old content or the new. */
  void replace(String name, byte[] content) throws IOException {
    Path temporary = path.resolve(name + ".tmp");
    Files.write(temporary, content);
    force(temporary, StandardOpenOption.WRITE);
    Files.move(temporary, path.resolve(name), StandardCopyOption.ATOMIC_MOVE);
    force(path, StandardOpenOption.READ);
  }

  void delete(String name) throws IOException {
    if (Files.deleteIfExists(path.resolve(name))) {
      force(path, StandardOpenOption.READ);
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }

  private static boolean tryLock(FileChannel channel) throws IOException {
    try {
      return channel.tryLock() != null;
    } catch (OverlappingFileLockException heldInThisJvm) {
      return false;
    }
  }

  private static void force(Path file, StandardOpenOption mode) throws IOException {
    try (FileChannel channel = FileChannel.open(file, mode)) {
      channel.force(true);
    }
  }
}
