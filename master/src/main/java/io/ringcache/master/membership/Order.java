package io.ringcache.master.membership;

import io.ringcache.common.settings.Address;
import org.jspecify.annotations.Nullable;

/**
 * A change that only the primary can make.
 *
 * @param addr the node to add or remove; null for a flush
 */
public record Order(Kind kind, @Nullable Address addr) {
  public static final Order FLUSH = new Order(Kind.FLUSH, null);

  /** What is to be done. */
  public enum Kind {
    ADD,
    REMOVE,
    FLUSH
  }

  public Order {
    if (kind == null || (addr == null) != (kind == Kind.FLUSH)) {
      throw new IllegalArgumentException("not an order: " + kind + " " + addr);
    }
  }

  public static Order add(Address node) {
    return new Order(Kind.ADD, node);
  }

  public static Order remove(Address node) {
    return new Order(Kind.REMOVE, node);
  }
}
