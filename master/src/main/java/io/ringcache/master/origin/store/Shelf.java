package io.ringcache.master.origin.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.admission.BudgetedReads;
import io.ringcache.master.coordinator.Cache;
import io.ringcache.master.coordinator.Outcome;
import io.ringcache.master.origin.rules.Freshness;
import io.ringcache.master.origin.rules.Sharing;
import io.ringcache.master.origin.rules.Validators;
import io.ringcache.master.origin.store.Place.Seen;
import io.ringcache.master.origin.store.Stored.Answer;
import io.ringcache.master.origin.store.Stored.Variants;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import org.eclipse.jetty.http.HttpFields;

/**
 * The answers in the cluster. Nothing is stored but in place of an entry that was seen before the
 * fetch began, by compare-and-set. A purge deletes that entry, so it also undoes the fetch.
 */
public final class Shelf {
  private static final long VACANCY_MILLIS = Duration.ofMinutes(10).toMillis();
  private static final long PASS_MILLIS = Duration.ofMinutes(2).toMillis();
  private static final long VARIANTS_MILLIS = Duration.ofDays(1).toMillis();

  /** How long an answer is kept beyond its use: for those who waited for it, or to revalidate. */
  private static final long SPARE_MILLIS = Duration.ofMinutes(1).toMillis();

  private static final long REVALIDATABLE_MILLIS = Duration.ofHours(1).toMillis();

  private final Cache cache;
  private final BudgetedReads reads;
  private final Tags tags;
  private final RandomGenerator random;

  public Shelf(Cache cache, Tags tags, RandomGenerator random) {
    this.cache = cache;
    this.reads = new BudgetedReads(cache);
    this.tags = tags;
    this.random = random;
  }

  /** An answer with a purged tag is found as a vacancy. */
  public CompletableFuture<Place> find(Bytes urlKey, HttpFields request, Claim claim) {
    return read(urlKey, claim)
        .thenCompose(
            url ->
                url.stored() instanceof Variants variants
                    ? read(keyOf(variants, request), claim).thenApply(own -> new Place(url, own))
                    : completedFuture(new Place(url, url)))
        .thenCompose(this::validated);
  }

  /** Puts a vacancy where there is no entry, unless another caller is quicker. */
  public CompletableFuture<Outcome> reserve(Place place) {
    long expiresAtMillis = cache.nowMillis() + VACANCY_MILLIS;
    return cache.write(
        put(place.own().key(), new Stored.Vacant(), expiresAtMillis), Condition.ABSENT);
  }

  public CompletableFuture<Boolean> isUnchanged(Place place) {
    return cache
        .readAll(List.of(place.own().key()), 0)
        .thenApply(
            found ->
                found
                    .get(0)
                    .filter(it -> it.entry().version() == place.own().version())
                    .isPresent());
  }

  /** Completes with false if the place has changed since it was seen. */
  public CompletableFuture<Boolean> store(Place place, HttpFields request, Answer answer) {
    long expiresAtMillis = keepUntilMillis(answer.headers(), answer.freshness());
    List<String> names = Sharing.variesBy(answer.headers());
    if (names.equals(place.variesBy())) {
      return replace(place.own(), answer, expiresAtMillis);
    } else if (names.isEmpty()) {
      return replace(place.url(), answer, expiresAtMillis);
    }
    Variants variants = new Variants(random.nextLong(), names);
    return cache
        .write(put(keyOf(variants, request), answer, expiresAtMillis), Condition.ALWAYS)
        .thenCompose(written -> replace(place.url(), variants, expiresAtMillis + VARIANTS_MILLIS));
  }

  public CompletableFuture<Boolean> storePass(Place place, boolean tooLarge) {
    return replace(place.own(), new Stored.Pass(tooLarge), cache.nowMillis() + PASS_MILLIS);
  }

  /** Keeps a pass from running out while it is in use. */
  public CompletableFuture<Boolean> prolongPass(Place place) {
    boolean isDue = place.own().expiresAtMillis() - cache.nowMillis() < PASS_MILLIS / 2;
    return isDue ? storePass(place, false) : completedFuture(false);
  }

  /** Deletes what was seen, but nothing newer. */
  public CompletableFuture<Outcome> drop(Place place) {
    return cache.write(
        new Change.Delete(place.own().key()), Condition.versionIs(place.own().version()));
  }

  public long keepUntilMillis(HttpFields headers, Freshness freshness) {
    return Math.max(cache.nowMillis(), freshness.usableUntilMillis())
        + (Validators.arePresent(headers) ? REVALIDATABLE_MILLIS : SPARE_MILLIS);
  }

  private CompletableFuture<Place> validated(Place place) {
    Answer answer = place.answer();
    return answer == null
        ? completedFuture(place)
        : tags.hold(answer.stamps()).thenApply(hold -> hold ? place : place.voided());
  }

  private CompletableFuture<Seen> read(Bytes key, Claim claim) {
    return reads
        .read(key, claim, entry -> true)
        .thenApply(
            found -> {
              if (found.isEmpty()) {
                claim.close();
                return new Seen(key, 0, 0, new Stored.Vacant());
              }
              Entry entry = found.get().entry();
              claim.keepAtMost(entry.value().length());
              return new Seen(
                  key, entry.version(), entry.expiresAtMillis(), StoredCodec.decode(entry.value()));
            });
  }

  private CompletableFuture<Boolean> replace(Seen seen, Stored stored, long expiresAtMillis) {
    return cache
        .write(put(seen.key(), stored, expiresAtMillis), Condition.versionIs(seen.version()))
        .thenApply(Outcome::applied);
  }

  private static Bytes keyOf(Variants variants, HttpFields request) {
    return Keys.ofVariant(
        variants.generation(), Sharing.variantOf(request, variants.headerNames()));
  }

  private static Change put(Bytes key, Stored stored, long expiresAtMillis) {
    return new Change.Put(key, StoredCodec.encode(stored), expiresAtMillis, 0);
  }
}
