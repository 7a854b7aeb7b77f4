package io.ringcache.cli;

import io.ringcache.common.settings.StartupException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What this process has started. They stop in the opposite order. Any thread may call. */
final class Services {
  private static final Logger log = LoggerFactory.getLogger(Services.class);

  private final Deque<AutoCloseable> running = new ArrayDeque<>();
  private boolean stopped;

  /** A stop that comes meanwhile waits for the service, and then closes it too. */
  synchronized <T extends AutoCloseable> T start(Supplier<T> starter) {
    if (stopped) {
      throw new StartupException("stopped while starting");
    }
    T service = starter.get();
    running.push(service);
    return service;
  }

  /** Closes all, also after one has failed, and returns whether none did. */
  synchronized boolean stop() {
    stopped = true;
    boolean isClean = true;
    while (!running.isEmpty()) {
      try {
        running.pop().close();
      } catch (Exception e) {
        log.error("Could not stop cleanly", e);
        isClean = false;
      }
    }
    return isClean;
  }
}
