package io.ringcache.auxiliary.disk;

import io.ringcache.auxiliary.store.OrderFeed;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.UseFeed;
import io.ringcache.common.entry.Bytes;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The file that keeps a store's order of use through a restart; docs/file-format.md has its format.
 * It only reorders entries that the log has loaded, so whatever is wrong with it costs no entry.
 * One thread at a time may call.
 */
final class OrderFile {
  private static final Logger log = LoggerFactory.getLogger(OrderFile.class);

  static final String NAME = "order";

  private static final int MAGIC = 0x52434f52; // "RCOR"
  private static final int VERSION = 1;
  private static final int BUFFER_BYTES = 64 << 10;

  /** A save walks the whole store, so a large one is saved less often. */
  private static final long REST_NANOS_PER_ENTRY = 200_000;

  /**
   * A tier leaves a 64th of its disk, up to 64 MiB, to the small files. This one is there twice.
   */
  private static final int TIER_BYTES_PER_BYTE = 256;

  private static final long MAX_BYTES_IN_A_TIER = 16 << 20;

  private static final int MAX_FILTER_BITS = 1 << 28;

  private final Path path;
  private final Store store;
  private final OrderFeed feed;
  private long savedUses;
  private long savedNanos = System.nanoTime();

  OrderFile(Path directory, Store store) {
    this.path = directory.resolve(NAME);
    this.store = store;
    this.feed = new OrderFeed(store);
  }

  /** To be called before the log is loaded, for the case that not all of it fits. */
  void prepareLoad() {
    long bytes = path.toFile().length();
    if (bytes > 0 && store.diskBytes() == 0) {
      feed.favour(this::read, (int) Math.min(MAX_FILTER_BITS, 2 * bytes));
    }
  }

  void load() {
    feed.favourNone();
    read(feed::restore);
  }

  private void read(Consumer<OrderFeed.Place> places) {
    try (DataInputStream in =
        new DataInputStream(new BufferedInputStream(Files.newInputStream(path), BUFFER_BYTES))) {
      if (in.readInt() == MAGIC && in.readInt() == VERSION) {
        for (int usage = in.read(); usage >= 0; usage = in.read()) {
          places.accept(
              new OrderFeed.Place(Bytes.wrap(in.readNBytes(in.readUnsignedShort())), usage));
        }
      }
    } catch (NoSuchFileException neverSaved) {
      // The order is then that of the log.
    } catch (IOException e) {
      log.warn("Cannot read all of {}; some keys may be evicted out of turn", path);
    }
  }

  /** For the case of a crash. While the store has room to spare, its order matters little. */
  void saveIfDue() {
    long entries = store.stats().entries();
    if (entries == 0) {
      delete();
    } else if (System.nanoTime() - savedNanos >= entries * REST_NANOS_PER_ENTRY
        && feed.uses() != savedUses
        && new UseFeed(store).isCrowded()) {
      save();
    }
  }

  void save() {
    savedUses = feed.uses();
    Path temporary = path.resolveSibling(NAME + ".tmp");
    try {
      write(temporary);
      Files.move(temporary, path, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      log.warn("Cannot save {}: {}", path, DataDirectory.reasonOf(e));
      delete(temporary);
    }
    savedNanos = System.nanoTime();
  }

  /** Any thread may call this one, as when the log needs the room. */
  void delete() {
    delete(path);
  }

  private void write(Path file) throws IOException {
    long maxBytes =
        store.diskBytes() == 0
            ? Long.MAX_VALUE
            : Math.min(MAX_BYTES_IN_A_TIER, store.diskBytes() / TIER_BYTES_PER_BYTE);
    try (DataOutputStream out =
        new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(file), BUFFER_BYTES))) {
      out.writeInt(MAGIC);
      out.writeInt(VERSION);
      feed.walk(
          place -> {
            out.writeByte(place.usage());
            out.writeShort(place.key().length());
            out.write(place.key().array());
            return out.size() < maxBytes;
          });
    }
  }

  private static void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      log.warn("Cannot delete {}: {}", file, DataDirectory.reasonOf(e));
    }
  }
}
