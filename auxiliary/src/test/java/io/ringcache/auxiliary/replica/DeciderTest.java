package io.ringcache.auxiliary.replica;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import org.junit.jupiter.api.Test;

class DeciderTest {
  private static final Bytes KEY = Bytes.utf8("k");

  private final Store store = Store.onHeap(new StoreLimits(1 << 20, Long.MAX_VALUE, 0), 1);
  private final Decider decider = new Decider(store, new ClusterTime(Clock.system()));

  @Test
  void aKeyThatAClientWasToldHasExpiredIsNotBroughtBackByAFormerDecider() {
    store.put(Entry.of(KEY, Bytes.EMPTY, 7, 1), 0);
    Change put = new Change.Put(KEY, Bytes.EMPTY, Entry.NEVER, 0);

    assertThat(decider.decide(new Request.Decide(put, Condition.PRESENT, 8)).applied()).isFalse();

    Reply.Written prolonged = decider.adopt(new Request.Adopt(put.toEntry(1L << 40, 0), 7));
    assertThat(prolonged.verdict()).isEqualTo(Reply.Verdict.SUPERSEDED);
  }
}
