package io.ringcache.cache.budget;

import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.CacheException.Kind;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/**
 * Reads values whose size is unknown without overrunning the budget: small ones come at once, and
 * the others are measured, claimed, then {@linkplain Refetch fetched}.
 */
public final class BudgetedReads {
  /** What a key of a bulk call costs in objects, frames and answer, apart from its bytes. */
  public static final int ITEM_BYTES = 512;

  public static final int MAX_BULK_BYTES = 64 << 20;

  private static final int FIRST_TRY_BYTES = 64 << 10;
  private static final int MIN_FIRST_TRY_BYTES_PER_KEY = 512;

  private final Cache cache;
  private final boolean sharing;

  /** Its values are on the heap. */
  public BudgetedReads(Cache cache) {
    this(cache, false);
  }

  private BudgetedReads(Cache cache, boolean sharing) {
    this.cache = cache;
    this.sharing = sharing;
  }

  /** Its large values last only as long as the claim {@linkplain Claim#hold holds} them. */
  public static BudgetedReads sharing(Cache cache) {
    return new BudgetedReads(cache, true);
  }

  /** Finds an entry, with its value unless that is large and {@code wanted} says no. */
  public CompletableFuture<Optional<Found>> read(Bytes key, Claim claim, Predicate<Entry> wanted) {
    return claim
        .resize(FIRST_TRY_BYTES)
        .thenCompose(granted -> ask(List.of(key), FIRST_TRY_BYTES, claim))
        .thenApply(one -> one.get(0))
        .thenCompose(
            found ->
                isWhole(found) || !wanted.test(found.orElseThrow().entry())
                    ? CompletableFuture.completedFuture(found)
                    : withValue(key, found, claim));
  }

  /** As {@link #withValues}, for one key. */
  public CompletableFuture<Optional<Found>> withValue(
      Bytes key, Optional<Found> found, Claim claim) {
    return withValues(List.of(key), List.of(found), Long.MAX_VALUE, claim)
        .thenApply(one -> one.get(0));
  }

  /** Whether no value was left out. */
  public static boolean isWhole(Optional<Found> found) {
    return Refetch.leftOutBytes(found) == 0;
  }

  /** Finds entries with their values, in the order of the keys. */
  public CompletableFuture<List<Optional<Found>>> readAll(List<Bytes> keys, Claim claim) {
    return readLeading(keys, Long.MAX_VALUE, claim);
  }

  /**
   * As {@link #readAll}, but only for the first keys: as many as have no more than these bytes of
   * values together, and at least one.
   */
  public CompletableFuture<List<Optional<Found>>> readLeading(
      List<Bytes> keys, long maxValuesBytes, Claim claim) {
    int limit = Math.max(MIN_FIRST_TRY_BYTES_PER_KEY, FIRST_TRY_BYTES / Math.max(1, keys.size()));
    return claim
        .resize(costOf(keys) + (long) limit * keys.size())
        .thenCompose(granted -> ask(keys, limit, claim))
        .thenCompose(results -> withValues(keys, results, maxValuesBytes, claim));
  }

  /** Finds entries without their values, in the order of the keys. */
  public CompletableFuture<List<Optional<Found>>> measureAll(List<Bytes> keys, Claim claim) {
    return claim.resize(costOf(keys)).thenCompose(granted -> cache.readAll(keys, 0));
  }

  /** What a bulk call holds for its keys, which come back once more inside the entries. */
  public static long costOf(List<Bytes> keys) {
    long bytes = 0;
    for (Bytes key : keys) {
      bytes += ITEM_BYTES + 2L * key.length();
    }
    return bytes;
  }

  /**
   * Asks again for the values that an earlier read left out, and for no others. It gives only the
   * first results: as many as have no more than these bytes of values together, and at least one.
   * They are trimmed before each try, as a value may turn out larger than it measured.
   */
  public CompletableFuture<List<Optional<Found>>> withValues(
      List<Bytes> keys, List<Optional<Found>> soFar, long maxValuesBytes, Claim claim) {
    return Refetch.untilWhole(
        leading(soFar, maxValuesBytes),
        results -> roomToComplete(keys, results),
        claim::atLeast,
        results ->
            fetchLeftOut(keys, results, claim).thenApply(done -> leading(results, maxValuesBytes)));
  }

  /** 0 if no value was left out. */
  private static long roomToComplete(List<Bytes> keys, List<Optional<Found>> results) {
    long valueBytes = 0;
    long neededBytes = 0;
    boolean whole = true;
    for (Optional<Found> found : results) {
      int bytes = found.isPresent() ? found.get().valueBytes() : 0;
      valueBytes += bytes;
      neededBytes += isWhole(found) ? bytes : Refetch.limitFor(bytes);
      whole &= isWhole(found);
    }
    if (valueBytes > MAX_BULK_BYTES) {
      String message =
          "the values add up to %d bytes, over the limit of %d MiB for a bulk read; ask for fewer keys";
      throw new CacheException(Kind.TOO_LARGE, message.formatted(valueBytes, MAX_BULK_BYTES >> 20));
    }
    return whole ? 0 : costOf(keys) + neededBytes;
  }

  private CompletableFuture<Void> fetchLeftOut(
      List<Bytes> keys, List<Optional<Found>> results, Claim claim) {
    // A batch has one limit for all its keys, so values of like size go together.
    Map<Integer, List<Integer>> indexesByLimit = new HashMap<>();
    for (int index = 0; index < results.size(); index++) {
      int limit = Refetch.limitFor(Refetch.leftOutBytes(results.get(index)));
      if (limit > 0) {
        indexesByLimit.computeIfAbsent(limit, unused -> new ArrayList<>()).add(index);
      }
    }
    return CompletableFuture.allOf(
        indexesByLimit.entrySet().stream()
            .map(batch -> fetch(keys, batch.getValue(), batch.getKey(), results, claim))
            .toArray(CompletableFuture<?>[]::new));
  }

  /** Batches fill different indexes of the results, so they need no lock. */
  private CompletableFuture<Void> fetch(
      List<Bytes> keys,
      List<Integer> indexes,
      int limit,
      List<Optional<Found>> results,
      Claim claim) {
    return ask(indexes.stream().map(keys::get).toList(), limit, claim)
        .thenAccept(
            batch -> {
              for (int i = 0; i < indexes.size(); i++) {
                results.set(indexes.get(i), batch.get(i));
              }
            });
  }

  private CompletableFuture<List<Optional<Found>>> ask(List<Bytes> keys, int limit, Claim claim) {
    return sharing ? cache.readShared(keys, limit, claim::hold) : cache.readAll(keys, limit);
  }

  private static List<Optional<Found>> leading(List<Optional<Found>> results, long maxValuesBytes) {
    long valuesBytes = 0;
    for (int count = 0; count < results.size(); count++) {
      Optional<Found> found = results.get(count);
      valuesBytes += found.isPresent() ? found.get().valueBytes() : 0;
      if (valuesBytes > maxValuesBytes) {
        return new ArrayList<>(results.subList(0, Math.max(1, count)));
      }
    }
    return new ArrayList<>(results);
  }
}
