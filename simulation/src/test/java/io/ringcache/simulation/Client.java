package io.ringcache.simulation;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.update.Update;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Draft;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.simulation.history.History;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Every kind of request, as the protocol servers make it, with its result entered in the history.
 * Each write has a number of its own in its flags. A mutation keeps the flags, so it has an expiry
 * or some bytes of its own.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks take both outcomes.
final class Client {
  /** Told how each request ended, some time after it did. The failure is null on success. */
  interface Listener {
    void ended(CacheException failure);
  }

  /** Told what a decider held before and after some mutations, which no reply says. */
  interface MutationWitness {
    void decided(Request.Mutate request, Reply.Mutated reply, Found before, Found after);
  }

  /** After this long, repair may have carried a write from one owner to another. */
  private static final int HELD_UP_MILLIS = 800;

  private final Cluster cluster;
  private final World world;
  private final History history;
  private final List<String> keys;

  /** What is to be entered if the master dies before it answers. */
  private final Map<Runnable, Host.Run> unanswered = new LinkedHashMap<>();

  /** For the mutations of each call, what enters their decision in the history. */
  private final Map<List<Mutation>, MutationWitness> undecided = new HashMap<>();

  /** For each expiry that was handed out, the time of the world that it stands for. */
  private final Map<Long, Long> expiries = new HashMap<>();

  private int written;

  Client(Cluster cluster, History history, List<String> keys) {
    this.cluster = cluster;
    this.world = cluster.world;
    this.history = history;
    this.keys = keys;
    cluster.onMutated =
        (request, reply, before, after) -> {
          requireNonNull(undecided.get(request.mutations()), "decided again after a change")
              .decided(request, reply, before, after);
          if (reply.result() != null) {
            undecided.remove(request.mutations());
          }
        };
  }

  static String nameOf(Entry entry) {
    return entry == null || entry.tombstone()
        ? null
        : "v%d/%d/%x".formatted(entry.flags(), entry.expiresAtMillis(), entry.value().hashCode());
  }

  /** Counts the requests at masters that have died as failed. */
  void giveUpOnTheDead() {
    giveUp(Host.Run::isOver);
  }

  /** The same for every request that has no answer yet, at the end of a run. */
  void giveUpOnAll() {
    giveUp(run -> true);
  }

  private void giveUp(Predicate<Host.Run> atMaster) {
    for (Runnable failed : List.copyOf(unanswered.keySet())) {
      if (atMaster.test(unanswered.get(failed))) {
        unanswered.remove(failed);
        failed.run();
      }
    }
  }

  void get(MasterHost master, List<String> some, Listener listener) {
    List<History.Call> calls = begin(some, "GET at " + master);
    await(
        master,
        master.readAll(some.stream().map(Bytes::utf8).toList(), Entry.MAX_VALUE_BYTES),
        found -> {
          for (int i = 0; i < calls.size(); i++) {
            calls.get(i).finds(nameOf(found.get(i).map(Found::entry).orElse(null))).observed();
          }
        },
        failure -> {},
        listener);
  }

  /** Sets or deletes each of the keys, in one bulk call. */
  void write(MasterHost master, List<String> some, double deletes, Listener listener) {
    List<History.Call> calls = begin(some, "a plain write at " + master);
    List<Change> changes = new ArrayList<>();
    for (int i = 0; i < some.size(); i++) {
      changes.add(
          world.chance(deletes)
              ? new Change.Delete(Bytes.utf8(some.get(i)))
              : put(master, some.get(i)));
      calls.get(i).writes(nameOf(changes.get(i)));
    }
    long disturbances = master.disturbances();
    long beganMillis = world.nowMillis();
    Runnable noteRepeats =
        () -> {
          if (master.disturbances() != disturbances
              || world.nowMillis() - beganMillis > HELD_UP_MILLIS) {
            calls.forEach(History.Call::wasRepeated);
          }
        };
    await(
        master,
        master.writeAll(changes),
        outcomes -> {
          for (int i = 0; i < calls.size(); i++) {
            calls.get(i).applied(outcomes.get(i).version());
          }
          noteRepeats.run();
        },
        failure -> {
          calls.forEach(History.Call::failed);
          noteRepeats.run();
        },
        listener);
  }

  void setIfAbsent(MasterHost master, String key, Listener listener) {
    Change change = put(master, key);
    History.Call call = history.begin(key, "SET NX at " + master).finds(null);
    decide(
        master,
        change,
        Condition.ABSENT,
        call,
        () -> call.findsSomeValue().writesNothing(),
        listener);
  }

  /** A refusal says that the key is absent, so it must not be there afterwards. */
  void setIfPresent(MasterHost master, String key, Listener listener) {
    Change change = put(master, key);
    History.Call call = history.begin(key, "SET XX at " + master).findsSomeValue();
    decide(master, change, Condition.PRESENT, call, () -> call.finds(null).writes(null), listener);
  }

  /** Like INCR and APPEND, it makes a value whether there was one or not. */
  void increment(MasterHost master, String key, Listener listener) {
    Change next = put(master, key);
    update(master, key, "INCR", live -> next, listener);
  }

  void expire(MasterHost master, String key, Listener listener) {
    int number = ++written;
    long ttlMillis = master.knowsTheTime() ? world.oneOf(List.of(0, 3_000, 60_000)) : 0;
    long expiry = expiryIn(master, ttlMillis);
    update(
        master,
        key,
        "EXPIRE",
        live ->
            live == null
                ? null
                : ttlMillis == 0
                    ? new Change.Delete(live.key())
                    : new Change.Put(live.key(), live.value(), expiry, number),
        listener);
  }

  /**
   * One or two appends and changes of ttl in one call, as they share a round of {@code Updates}.
   */
  void mutate(MasterHost master, String key, Listener listener) {
    List<Mutation> mutations = new ArrayList<>();
    for (int left = world.chance(0.3) ? 2 : 1; left > 0; left--) {
      mutations.add(anyMutation(master));
    }
    History.Call call = history.begin(key, mutations + " at " + master);
    undecided.put(
        mutations,
        (request, reply, before, after) -> {
          call.finds(reply.existed() ? nameOf(before.entry()) : null);
          if (reply.result() != null) {
            Draft expected = new Draft(request.key(), before, reply.atMillis());
            assertThat(reply.effects()).isEqualTo(expected.applyAll(mutations));
            Entry made = expected.toFound(reply.result().entry().version()).entry();
            assertThat(after == null ? made : after.entry()).isEqualTo(made);
            call.writes(noted(made));
          }
        });
    await(
        master,
        master.mutate(Bytes.utf8(key), mutations),
        outcome -> {
          WriteOutcome write = outcome.map(MutationReport::write).orElse(null);
          if (write != null && write.applied()) {
            call.applied(write.version());
          } else if (write != null && write.existed()) {
            call.observed();
          } else if (master.isRunning()) {
            // The nodes have declined, or found nothing: the master has the last word.
            long nowMillis = master.nowMillis();
            update(
                master,
                key,
                "a mutation",
                live -> applied(mutations, key, live, nowMillis),
                failure -> {});
          }
        },
        failure -> failUnlessUnapplied(call, failure),
        listener);
  }

  private Mutation anyMutation(MasterHost master) {
    if (world.chance(0.5) || !master.knowsTheTime()) {
      return new Mutation.Join(
          Bytes.utf8("+" + ++written), world.chance(0.3), world.chance(0.7), Entry.MAX_VALUE_BYTES);
    }
    long expiry = expiryIn(master, world.oneOf(List.of(-1_000, 3_000, 60_000, 60_000)));
    return new Mutation.SetExpiry(
        expiry, world.chance(0.2) ? Set.of(Mutation.SetExpiry.Only.IF_NONE) : Set.of());
  }

  private static Change applied(List<Mutation> mutations, String key, Entry live, long nowMillis) {
    Draft draft = new Draft(Bytes.utf8(key), live == null ? null : Found.whole(live), nowMillis);
    draft.applyAll(mutations);
    return draft.isChanged() ? draft.toChange() : null;
  }

  void getAndDelete(MasterHost master, String key, Listener listener) {
    update(
        master,
        key,
        "GETDEL",
        live -> live == null ? null : new Change.Delete(live.key()),
        listener);
  }

  void scan(MasterHost master, String prefix, Listener listener) {
    List<String> some = keys.stream().filter(key -> key.startsWith(prefix)).toList();
    List<History.Call> calls = begin(some, "SCAN at " + master);
    await(
        master,
        scanFrom(master, KeyPattern.startingWith(Bytes.utf8(prefix)), 0, new HashSet<>()),
        listed -> {
          assertThat(listed).as("a scan of %s*", prefix).allMatch(key -> key.startsWith(prefix));
          for (int i = 0; i < calls.size(); i++) {
            History.Call call = calls.get(i);
            (listed.contains(some.get(i)) ? call.findsSomeValue() : call.finds(null)).observed();
          }
        },
        failure -> {},
        listener);
  }

  void purge(MasterHost master, String prefix, Listener listener) {
    world.note("purge " + prefix + " at " + master);
    List<String> some = keys.stream().filter(key -> key.startsWith(prefix)).toList();
    List<History.Call> calls = begin(some, "a purge at " + master);
    calls.forEach(call -> call.writes(null));
    await(
        master,
        master.purge(Bytes.utf8(prefix)),
        count -> {
          calls.forEach(History.Call::applied);
          calls.forEach(History.Call::mayHaveDeletedAgain);
        },
        failure -> {
          calls.forEach(History.Call::failed);
          calls.forEach(History.Call::mayHaveDeletedAgain);
        },
        listener);
  }

  void flush(MasterHost master, Listener listener) {
    world.note("flush at " + master);
    List<History.Call> calls = begin(keys, "a flush at " + master);
    calls.forEach(call -> call.writes(null));
    await(
        master,
        master.flush(),
        done -> calls.forEach(History.Call::applied),
        failure -> calls.forEach(History.Call::failed),
        listener);
  }

  private CompletableFuture<Set<String>> scanFrom(
      MasterHost master, KeyPattern pattern, long cursor, Set<String> listed) {
    return master
        .scan(pattern, cursor, 8)
        .thenCompose(
            page -> {
              page.keys().forEach(key -> listed.add(key.toString()));
              return page.cursor() == 0
                  ? CompletableFuture.completedFuture(listed)
                  : scanFrom(master, pattern, page.cursor(), listed);
            });
  }

  private void decide(
      MasterHost master,
      Change change,
      Condition condition,
      History.Call call,
      Runnable refused,
      Listener listener) {
    call.writes(nameOf(change));
    await(
        master,
        master.write(change, condition),
        outcome -> {
          if (outcome.applied()) {
            call.applied(outcome.version());
          } else {
            refused.run();
            call.observed();
          }
        },
        failure -> failUnlessUnapplied(call, failure),
        listener);
  }

  /** An update that finds no value and makes none has told its client that the key is gone. */
  private void update(
      MasterHost master, String key, String what, Update update, Listener listener) {
    History.Call call = history.begin(key, what + " at " + master);
    Update noted =
        live -> {
          Change change = update.apply(live);
          call.finds(nameOf(live)).writes(change == null ? null : nameOf(change));
          if (change == null && live != null) {
            call.writesNothing();
          }
          return change;
        };
    await(
        master,
        master.updates().apply(Bytes.utf8(key), Entry.MAX_VALUE_BYTES, noted),
        updated -> {
          if (updated.changed()) {
            call.applied(updated.after() == null ? Long.MAX_VALUE : updated.after().version());
          } else {
            call.observed();
          }
        },
        failure -> failUnlessUnapplied(call, failure),
        listener);
  }

  /** Any other error tells the client that nothing was applied. */
  private static void failUnlessUnapplied(History.Call call, CacheException.Kind failure) {
    if (failure == CacheException.Kind.OUTCOME_UNKNOWN) {
      call.failed();
    } else {
      call.writesNothing();
    }
  }

  private Change put(MasterHost master, String key) {
    int number = ++written;
    long expiry = Entry.NEVER;
    // Until a master has heard the others, its time is only that of its own clock.
    if (world.chance(0.1) && master.knowsTheTime()) {
      long ttlMillis = 2_000L + world.random.nextInt(10_000);
      expiry = expiryIn(master, ttlMillis);
    }
    boolean large = cluster.shape.uneven() && world.chance(0.01);
    int bytes = large ? Shape.LARGE_VALUE_BYTES : world.random.nextInt(100);
    return new Change.Put(Bytes.utf8(key), Bytes.wrap(new byte[bytes]), expiry, number);
  }

  private long expiryIn(MasterHost master, long ttlMillis) {
    long expiry = master.nowMillis() + ttlMillis;
    while (expiries.putIfAbsent(expiry, world.nowMillis() + ttlMillis) != null) {
      expiry++;
    }
    return expiry;
  }

  private String nameOf(Change change) {
    return noted(change.toEntry(1, 0));
  }

  /** Names an entry that is being written, and enters its expiry in the history. */
  private String noted(Entry entry) {
    if (!entry.tombstone() && entry.expiresAtMillis() != Entry.NEVER) {
      history.expires(entry.key().toString(), nameOf(entry), expiries.get(entry.expiresAtMillis()));
    }
    return nameOf(entry);
  }

  private List<History.Call> begin(List<String> some, String what) {
    return some.stream().map(key -> history.begin(key, what)).toList();
  }

  private <T> void await(
      MasterHost master,
      CompletableFuture<T> result,
      Consumer<T> succeeded,
      Consumer<CacheException.Kind> failed,
      Listener listener) {
    Runnable died = () -> failed.accept(CacheException.Kind.OUTCOME_UNKNOWN);
    unanswered.put(died, master.run());
    result.whenComplete(
        (value, failure) -> {
          unanswered.remove(died);
          Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
          // Through the event queue, as a future would swallow a failed check.
          world.after(
              0,
              () -> {
                if (cause == null) {
                  succeeded.accept(value);
                } else if (cause instanceof CacheException refusal) {
                  failed.accept(refusal.kind());
                } else {
                  throw new AssertionError("a request at " + master + " threw " + cause, cause);
                }
                listener.ended((CacheException) cause);
              });
        });
  }
}
