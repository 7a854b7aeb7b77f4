package io.ringcache.cli.settings;

import io.ringcache.auxiliary.disk.tier.DiskCapacity;
import io.ringcache.auxiliary.disk.tier.TierSettings;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The settings of a node's disk tier. */
final class DiskOptions {
  static final Setting<Optional<DiskCapacity>> DISK_CAPACITY =
      new Setting<>(
          "DISK_CAPACITY",
          "off",
          DiskOptions::capacity,
          "Size of a node's disk tier, such as 10G, or a share of the file system, such as 80%%.");
  static final Setting<Duration> DISK_LATENCY_LIMIT =
      new Setting<>(
          "DISK_LATENCY_LIMIT",
          "50ms",
          ValueParsers.time("1ms", "1h"),
          "Median latency above which a disk tier is slow.");
  static final Setting<Duration> DISK_LATENCY_WINDOW =
      new Setting<>(
          "DISK_LATENCY_WINDOW",
          "30m",
          ValueParsers.time("100ms", "7d"),
          "How long a disk tier must be slow before its node is drained.");

  static final List<Setting<?>> ALL =
      List.of(DISK_CAPACITY, DISK_LATENCY_LIMIT, DISK_LATENCY_WINDOW);

  private DiskOptions() {}

  /** Null if the tier is off. */
  static @Nullable TierSettings read(SettingValues given) {
    Duration limit = given.get(DISK_LATENCY_LIMIT);
    Duration window = given.get(DISK_LATENCY_WINDOW);
    Optional<DiskCapacity> capacity = given.get(DISK_CAPACITY);
    if (capacity.isPresent() && given.get(NodeOptions.SNAPSHOT_INTERVAL).isZero()) {
      throw new BadSettingException(
          DISK_CAPACITY, "the disk tier is the node's log, which SNAPSHOT_INTERVAL=0 turns off");
    }
    return capacity.map(it -> new TierSettings(it, limit, window)).orElse(null);
  }

  private static Optional<DiskCapacity> capacity(String text) {
    if (text.equalsIgnoreCase("off") || text.equals("0")) {
      return Optional.empty();
    }
    if (!text.endsWith("%")) {
      return Optional.of(new DiskCapacity.Size(ValueParsers.size("4m", "1024t").apply(text)));
    }
    String number = text.substring(0, text.length() - 1).strip();
    double percent = number.matches("\\d{0,3}\\.?\\d{1,9}") ? Double.parseDouble(number) : 0;
    if (percent <= 0 || percent > 100) {
      throw new IllegalArgumentException("'" + text + "' is not a share above 0% and up to 100%");
    }
    return Optional.of(new DiskCapacity.Share(percent));
  }
}
