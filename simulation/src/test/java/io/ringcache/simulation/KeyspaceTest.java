package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.link.Reply;
import io.ringcache.common.view.FeatureLevels;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Counts, and scans for a pattern: what they find, and how many keys travel for it. */
@ExtendWith(QuietLogs.class)
class KeyspaceTest {
  private static final int KEYS = 300;

  private final List<Bytes> listed = new ArrayList<>();
  private Script script;

  @Test
  void noKeyIsListedForACountWhileTheCopiesAgree() {
    start(FeatureLevels.CURRENT);

    assertThat(count()).isEqualTo(KEYS);
    assertThat(listed).isEmpty();
  }

  @Test
  void onlyTheBucketThatDiffersIsListed() {
    start(FeatureLevels.CURRENT);
    evict("key1", 0);

    assertThat(count()).isEqualTo(KEYS);
    assertThat(listed).contains(Bytes.utf8("key1")).hasSizeLessThan(KEYS / 10);
  }

  @Test
  void ifOnlyNewKeysDifferOnlyTheyAreListed() {
    start(FeatureLevels.CURRENT);
    NodeHost second = script.owners("new").get(1);
    long farAhead = 2 * second.store().highestVersion();
    second.store().install(Entry.of(Bytes.utf8("new"), Bytes.EMPTY, farAhead, Entry.NEVER));

    assertThat(count()).isEqualTo(KEYS + 1);
    assertThat(listed).containsExactly(Bytes.utf8("new"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aKeyCountsOnceWhicheverReadersHoldIt(boolean firstLevel) {
    start(firstLevel ? FeatureLevels.FIRST : FeatureLevels.CURRENT);
    // Every choice among the three readers; one key in eight is left on none.
    for (int i = 0; i < 80; i++) {
      for (int reader = 0; reader < 3; reader++) {
        if ((i >> reader & 1) != 0) {
          evict("key" + i, reader);
        }
      }
    }
    script.delete("key100");
    Bytes reserved = ReservedKeys.key(new byte[1]);
    NodeHost last =
        script.cluster.hostOf(script.cluster.placement().ownersOf(reserved).readers().get(2));
    last.store()
        .install(Entry.of(reserved, Bytes.EMPTY, last.store().highestVersion(), Entry.NEVER));

    assertThat(count()).isEqualTo(KEYS - 11);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4, 8, 20})
  void aCountIsRightThoughANodeFailsAfterSomeRequests(int requests) {
    start(FeatureLevels.CURRENT);
    for (int i = 0; i < KEYS; i += 2) {
      evict("key" + i, 0);
    }
    NodeHost failing = script.node(1);
    int[] seen = {0};
    failing.beforeRequest =
        request -> {
          if (++seen[0] == requests) {
            script.world.after(0, failing::crash);
          }
        };

    assertThat(count()).isEqualTo(KEYS);
    assertThat(failing.isRunning()).isFalse();
  }

  @Test
  void aSliceThatFailsIsNotCountedTwice() {
    start(FeatureLevels.CURRENT);
    for (int i = 0; i < KEYS; i += 2) {
      evict("key" + i, 0);
    }
    int[] replies = {0};
    script.node(1).tamper =
        it -> ++replies[0] < 100 && replies[0] % 7 == 1 ? Reply.Failure.LOST : it;

    assertThat(count()).isEqualTo(KEYS);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aScanAndAPurgeFindTheSameKeysWhoeverMatchesThem(boolean firstLevel) {
    start(firstLevel ? FeatureLevels.FIRST : FeatureLevels.CURRENT);
    evict("key27", 0);

    assertThat(script.scan(new KeyPattern(Bytes.utf8("k*[12]7"))))
        .containsExactlyInAnyOrder("key17", "key27", "key117", "key127", "key217", "key227");
    assertThat(script.await(script.master().purge(Bytes.utf8("key27")))).isEqualTo(11);
    assertThat(listed.contains(Bytes.utf8("key0"))).isEqualTo(firstLevel);
    assertThat(count()).isEqualTo(KEYS - 11);
  }

  private void start(FeatureLevels levels) {
    script = new Script(new Shape(2, 4, 3, Shape.NO_EVICTION, 30_000, 64 << 20), levels);
    script.fill(KEYS);
    for (NodeHost node : script.cluster.nodes) {
      node.tamper =
          reply -> {
            if (reply instanceof Reply.Listing slice) {
              slice.keys().forEach(it -> listed.add(it.key()));
            }
            return reply;
          };
    }
  }

  private void evict(String key, int reader) {
    NodeHost node = script.owners(key).get(reader);
    node.store().drop(Bytes.utf8(key), node.store().peek(Bytes.utf8(key), 0).entry().version());
  }

  private long count() {
    return script.await(script.master().count());
  }
}
