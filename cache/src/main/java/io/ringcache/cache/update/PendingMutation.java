package io.ringcache.cache.update;

import io.ringcache.cache.MutationReport;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Draft;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A mutation that has no outcome yet. It is also an update, for when the nodes cannot apply it. */
record PendingMutation(Bytes key, Mutation mutation, CompletableFuture<MutationOutcome> result)
    implements Update {

  /**
   * Completes the mutations of one call. Only the last that changed the key left the real version.
   */
  static void completeAll(List<PendingMutation> all, MutationReport outcome) {
    List<Mutation.Effect> effects = outcome.effects();
    int last = effects.size() - 1;
    while (last >= 0 && effects.get(last).verdict() != Mutation.Verdict.CHANGED) {
      last--;
    }
    long version = outcome.write().version();
    for (int i = 0; i < all.size(); i++) {
      all.get(i).complete(effects.get(i), i < last ? Math.max(1, version - 1) : version);
    }
  }

  @Override
  public @Nullable Change apply(@Nullable Entry live) {
    Draft draft = draftOf(live);
    draft.apply(mutation);
    return draft.isChanged() ? draft.toChange() : null;
  }

  @Override
  public boolean isDoneIn(Entry live) {
    return draftOf(live).apply(mutation).verdict() == Mutation.Verdict.UNCHANGED;
  }

  /** A result that expired at once was never written, so it has a version that no key has. */
  void completeAsUpdate(UpdateOutcome done) {
    complete(
        draftOf(done.before()).apply(mutation), done.after() == null ? 1 : done.after().version());
  }

  private void complete(Mutation.Effect effect, long version) {
    result.complete(new MutationOutcome(effect.verdict(), effect.number(), version));
  }

  /** At time 0, as the update's batch sees to expiry. */
  private Draft draftOf(@Nullable Entry live) {
    return new Draft(key, live == null ? null : Found.whole(live), 0);
  }
}
