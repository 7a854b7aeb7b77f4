package io.ringcache.common.view;

import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import java.util.List;
import java.util.stream.Stream;

/** Views for tests. */
public final class Views {
  private Views() {}

  public static Member member(String id, Health health, SyncHistory history) {
    return new Member(id, "", new Address(id, 1), 2, id.hashCode(), 1 << 20, health, history);
  }

  public static Member up(String id) {
    return member(id, Health.UP, new SyncHistory(0, 1, true, 0));
  }

  public static Layout layout(String... ids) {
    return new Layout(Stream.of(ids).map(id -> new Layout.Site(id, "")).toList(), 2, 16);
  }

  public static View view(long epoch) {
    return view(epoch, layout("a"), layout("a"), up("a"));
  }

  public static View view(long epoch, Layout serving, Layout target, Member... members) {
    return new View(
        new ViewId(1, epoch, 1),
        epoch,
        0,
        List.of(members),
        serving,
        target,
        List.of(),
        List.of(),
        List.of(),
        1,
        List.of(),
        0,
        false,
        null);
  }
}
