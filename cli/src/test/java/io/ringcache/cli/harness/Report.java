package io.ringcache.cli.harness;

import java.util.List;
import java.util.Map;

/**
 * What one master says of the cluster.
 *
 * @param nodes each node's state, by its ID, or by its address if it has never answered
 */
public record Report(
    String status, long epoch, String role, Map<String, String> nodes, List<String> problems) {

  public boolean isPrimary() {
    return role.equals("primary");
  }
}
