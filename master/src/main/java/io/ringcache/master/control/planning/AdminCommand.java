package io.ringcache.master.control.planning;

import io.ringcache.common.settings.Address;
import org.jspecify.annotations.Nullable;

/**
 * A change that only the primary can make.
 *
 * @param addr the node to add or remove; null for a flush
 */
public record AdminCommand(Kind kind, @Nullable Address addr) {
  public static final AdminCommand FLUSH = new AdminCommand(Kind.FLUSH, null);

  /** What is to be done. */
  public enum Kind {
    ADD,
    REMOVE,
    FLUSH
  }

  public AdminCommand {
    if (kind == null || (addr == null) != (kind == Kind.FLUSH)) {
      throw new IllegalArgumentException("not an admin command: " + kind + " " + addr);
    }
  }

  public static AdminCommand add(Address node) {
    return new AdminCommand(Kind.ADD, node);
  }

  public static AdminCommand remove(Address node) {
    return new AdminCommand(Kind.REMOVE, node);
  }
}
