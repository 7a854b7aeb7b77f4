package io.ringcache.simulation;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The standby and one owner of a key are cut off together, and the primary overwrites the key. */
final class StrandedStandby {
  private StrandedStandby() {}

  /** What the standby returns right after the write is acknowledged, for cuts at many moments. */
  static List<String> readsAfterWrite(Set<Sabotage> sabotage) {
    List<String> values = new ArrayList<>();
    for (int delayMillis = 0; delayMillis < 1_000; delayMillis += 100) {
      Script script = new Script(Shape.USUAL, sabotage);
      script.put("k", "old");
      script.world.runFor(5_000L + delayMillis);
      MasterHost standby = script.cluster.standby();
      NodeHost owner = script.owners("k").get(0);
      script.world.split(List.of(standby, owner), true);

      script.put("k", "new");

      CompletableFuture<Optional<Found>> read = standby.read(Bytes.utf8("k"), 10);
      values.add(
          script.await(
              read.thenApply(it -> Script.textOf(it.orElseThrow()))
                  .exceptionally(refused -> "no answer")));
    }
    return values;
  }
}
