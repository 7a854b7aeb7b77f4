package io.ringcache.readthrough.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.cache.Cache;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.readthrough.rules.Cacheability;
import io.ringcache.readthrough.rules.Freshness;
import io.ringcache.readthrough.rules.Validators;
import io.ringcache.readthrough.store.ResponseSlot.Seen;
import io.ringcache.readthrough.store.StoredResponse.Answer;
import io.ringcache.readthrough.store.StoredResponse.Variants;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import org.eclipse.jetty.http.HttpFields;

/**
 * The answers in the cluster. An answer is stored only by compare-and-set on an entry that was read
 * before its fetch began. A purge deletes that entry, so it also undoes the fetch.
 */
public final class ResponseStore {
  private static final long VACANCY_MILLIS = Duration.ofMinutes(10).toMillis();
  private static final long PASS_MILLIS = Duration.ofMinutes(2).toMillis();
  private static final long VARIANTS_MILLIS = Duration.ofDays(1).toMillis();

  /** How long an answer is kept beyond its use: for those who waited for it, or to revalidate. */
  private static final long SPARE_MILLIS = Duration.ofMinutes(1).toMillis();

  private static final long REVALIDATABLE_MILLIS = Duration.ofHours(1).toMillis();

  private final Cache cache;
  private final BudgetedReads reads;
  private final PurgeTags tags;
  private final RandomGenerator random;

  ResponseStore(Cache cache, PurgeTags tags, RandomGenerator random) {
    this.cache = cache;
    this.reads = BudgetedReads.sharing(cache);
    this.tags = tags;
    this.random = random;
  }

  /** An answer with a purged tag is found as a vacancy. The claim holds an inline body. */
  public CompletableFuture<ResponseSlot> find(Bytes urlKey, HttpFields request, Claim claim) {
    return read(urlKey, claim)
        .thenCompose(
            url ->
                url.stored() instanceof Variants variants
                    ? read(keyOf(variants, request), claim)
                        .thenApply(own -> new ResponseSlot(url, own))
                    : completedFuture(new ResponseSlot(url, url)))
        .thenCompose(this::validated);
  }

  /** Puts a vacancy where there is no entry, unless another caller is quicker. */
  public CompletableFuture<WriteOutcome> reserve(ResponseSlot slot) {
    long expiresAtMillis = cache.nowMillis() + VACANCY_MILLIS;
    return cache.write(
        put(slot.own().key(), new StoredResponse.Vacant(), expiresAtMillis), Condition.ABSENT);
  }

  public CompletableFuture<Boolean> isUnchanged(ResponseSlot slot) {
    long version = slot.own().version();
    return cache
        .readAll(List.of(slot.own().key()), 0)
        .thenApply(found -> found.get(0).filter(it -> it.entry().version() == version).isPresent());
  }

  /** Completes with false if the slot has changed since it was seen. */
  public CompletableFuture<Boolean> store(ResponseSlot slot, HttpFields request, Answer answer) {
    long expiresAtMillis = keepUntilMillis(answer.headers(), answer.freshness());
    List<String> names = Cacheability.variesBy(answer.headers());
    if (names.equals(slot.variesBy())) {
      return replace(slot.own(), answer, expiresAtMillis);
    } else if (names.isEmpty()) {
      return replace(slot.url(), answer, expiresAtMillis);
    }
    Variants variants = new Variants(random.nextLong(), names);
    return cache
        .write(put(keyOf(variants, request), answer, expiresAtMillis), Condition.ALWAYS)
        .thenCompose(written -> replace(slot.url(), variants, expiresAtMillis + VARIANTS_MILLIS));
  }

  public CompletableFuture<Boolean> storePass(ResponseSlot slot, boolean tooLarge) {
    return replace(
        slot.own(), new StoredResponse.HitForPass(tooLarge), cache.nowMillis() + PASS_MILLIS);
  }

  /** Keeps a pass from running out while it is in use. */
  public CompletableFuture<Boolean> prolongPass(ResponseSlot slot) {
    boolean isDue = slot.own().expiresAtMillis() - cache.nowMillis() < PASS_MILLIS / 2;
    return isDue ? storePass(slot, false) : completedFuture(false);
  }

  /** Deletes what was seen, but nothing newer. */
  public CompletableFuture<WriteOutcome> drop(ResponseSlot slot) {
    return cache.write(
        new Change.Delete(slot.own().key()), Condition.versionIs(slot.own().version()));
  }

  public long keepUntilMillis(HttpFields headers, Freshness freshness) {
    return Math.max(cache.nowMillis(), freshness.usableUntilMillis())
        + (Validators.arePresent(headers) ? REVALIDATABLE_MILLIS : SPARE_MILLIS);
  }

  private CompletableFuture<ResponseSlot> validated(ResponseSlot slot) {
    Answer answer = slot.answer();
    return answer == null
        ? completedFuture(slot)
        : tags.areCurrent(answer.tagTokens())
            .thenApply(current -> current ? slot : slot.asVacant());
  }

  private CompletableFuture<Seen> read(Bytes key, Claim claim) {
    return reads
        .read(key, claim, entry -> true)
        .thenApply(
            found -> {
              if (found.isEmpty()) {
                claim.close();
                return new Seen(key, 0, 0, new StoredResponse.Vacant());
              }
              Entry entry = found.get().entry();
              claim.keepAtMost(entry.value().length());
              StoredResponse stored = StoredResponseCodec.decode(entry.value());
              return new Seen(key, entry.version(), entry.expiresAtMillis(), stored);
            });
  }

  private CompletableFuture<Boolean> replace(
      Seen seen, StoredResponse stored, long expiresAtMillis) {
    return cache
        .write(put(seen.key(), stored, expiresAtMillis), Condition.versionIs(seen.version()))
        .thenApply(WriteOutcome::applied);
  }

  private static Bytes keyOf(Variants variants, HttpFields request) {
    return OriginKeys.ofVariant(
        variants.generation(), Cacheability.variantOf(request, variants.headerNames()));
  }

  private static Change put(Bytes key, StoredResponse stored, long expiresAtMillis) {
    return new Change.Put(key, StoredResponseCodec.encode(stored), expiresAtMillis, 0);
  }
}
