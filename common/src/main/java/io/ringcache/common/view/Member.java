package io.ringcache.common.view;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.ringcache.common.settings.Address;

/**
 * A node, as a view records it.
 *
 * @param incarnation a random number that the node draws at each start
 * @param maxValueBytes the largest value that the node's memory can hold
 */
public record Member(
    String id,
    String zone,
    Address address,
    int linkPort,
    @JsonProperty("boot") long incarnation,
    int maxValueBytes,
    Health health,
    @JsonProperty("standing") SyncHistory history) {

  public Member with(Health newHealth, SyncHistory newHistory) {
    return new Member(
        id, zone, address, linkPort, incarnation, maxValueBytes, newHealth, newHistory);
  }

  public boolean down() {
    return health == Health.DOWN;
  }

  public boolean up() {
    return health == Health.UP;
  }

  public boolean warming() {
    return health == Health.WARMING;
  }
}
