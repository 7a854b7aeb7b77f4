package io.ringcache.common.probe;

import io.ringcache.common.settings.Address;

/** A node asks a master to probe it: it is new, is leaving, or has finished copying. */
public record Announcement(Address address) {
  public static final String PATH = "/internal/announce";
}
