package io.ringcache.cli;

import io.ringcache.common.loop.Loops;
import java.util.Map;

/** How the servers use Netty's buffers, unless {@code JAVA_OPTS} says otherwise. */
final class NettyDefaults {
  private NettyDefaults() {}

  /** Netty reads them once, when it is first used. */
  static void apply() {
    Map.of(
            // Tracking leaks wraps one buffer in 128, which makes every use of any a virtual call.
            "io.netty.leakDetection.level", "disabled",
            // This would read a buffer's reference count for each field. The tests leave it on.
            "io.netty.buffer.checkAccessible", "false",
            // The adaptive allocator makes, and zeroes, new memory for many of its large buffers.
            "io.netty.allocator.type", "pooled",
            // Each arena holds 4 MiB, and gives that back whenever it is not in use for a moment.
            "io.netty.allocator.numDirectArenas", Integer.toString(Loops.forData()))
        .forEach(System.getProperties()::putIfAbsent);
  }
}
