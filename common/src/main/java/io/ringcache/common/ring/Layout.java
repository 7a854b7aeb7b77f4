package io.ringcache.common.ring;

import java.util.Comparator;
import java.util.List;

/** Everything that decides who owns which key. Equal layouts make equal rings. */
public record Layout(List<Site> sites, int replicationFactor, int virtualNodes) {
  /** A node as the ring sees it. The zone is empty if there is none. */
  public record Site(String id, String zone) {}

  public Layout {
    sites = sites.stream().sorted(Comparator.comparing(Site::id)).toList();
  }

  public boolean contains(String id) {
    return sites.stream().anyMatch(site -> site.id().equals(id));
  }
}
