package io.ringcache.cli.settings;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/**
 * What a node's defaults depend on.
 *
 * @param containerBytes the memory limit of the container, if there is one
 * @param maxDirectBytes how much the JVM allows in direct buffers, where entries live
 */
public record Machine(String hostName, OptionalLong containerBytes, long maxDirectBytes) {
  private static final long MIB = 1 << 20;
  private static final long DEFAULT_NODE_BYTES = 256 * MIB;
  private static final long JVM_BYTES = 384 * MIB;
  static final long NETWORK_BUFFER_BYTES = 128 * MIB;

  /** Version 1 of cgroups writes "no limit" as a huge number. */
  private static final long UNLIMITED_BYTES = 1L << 50;

  public static Machine detect() {
    OptionalLong containerBytes =
        Stream.of("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
            .flatMap(file -> contentOf(file).stream())
            .filter(limit -> limit.matches("\\d{1,18}"))
            .mapToLong(Long::parseLong)
            .filter(bytes -> bytes < UNLIMITED_BYTES)
            .findFirst();
    String hostName = contentOf("/proc/sys/kernel/hostname").orElseGet(Machine::lookUpHostName);
    return new Machine(hostName, containerBytes, directLimit());
  }

  /** A default never stops the start, so it also stays within what the JVM allows. */
  long defaultBytesPerNode(int nodes) {
    long bytes = DEFAULT_NODE_BYTES;
    if (containerBytes.isPresent()) {
      long limit = containerBytes.getAsLong();
      bytes = Math.max(limit / 4, Math.min(limit / 4 * 3, limit - JVM_BYTES)) / nodes;
    }
    return Math.max(MIB, Math.min(bytes, (maxDirectBytes - NETWORK_BUFFER_BYTES) / nodes));
  }

  private static long directLimit() {
    HotSpotDiagnosticMXBean vm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
    long chosen = Long.parseLong(vm.getVMOption("MaxDirectMemorySize").getValue());
    return chosen > 0 ? chosen : Runtime.getRuntime().maxMemory();
  }

  private static Optional<String> contentOf(String file) {
    try {
      return Optional.of(Files.readString(Path.of(file)).strip());
    } catch (IOException absent) {
      return Optional.empty();
    }
  }

  private static String lookUpHostName() {
    try {
      return InetAddress.getLocalHost().getHostName();
    } catch (UnknownHostException e) {
      return "localhost";
    }
  }
}
