package io.ringcache.readthrough;

import static io.ringcache.readthrough.Page.FOR_A_MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.CacheException;
import io.ringcache.common.entry.Change;
import io.ringcache.readthrough.Browser.Got;
import io.ringcache.readthrough.MockOrigin.Resource;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Purges of cached answers, also while entries are lost and fetches are under way. */
class OriginPurgeTest extends OriginFixture {
  private static final String TAGGED = "Surrogate-Key: news  caf\u00c3\u00a9";

  @Test
  void tagTakesItsAnswersOnlyAndLeavesNoStaleOneToServe() {
    Resource tagged =
        origin.counting(
            "Cache-Control: max-age=60, stale-while-revalidate=60, stale-if-error=60",
            TAGGED,
            "ETag: \"a\"");
    Resource other = origin.counting(FOR_A_MINUTE, "Surrogate-Key: news");
    Stream.of(tagged, other).forEach(page -> one.get(page.path));
    tagged.answer = it -> Page.of(500, "");

    assertThat(two.purge("{'tag':'café'}").text()).isEqualTo("{\"status\":\"ok\"}");

    assertThat(one.get(tagged.path).status()).isEqualTo(500);
    assertThat(tagged.last().header("If-None-Match")).isEmpty();
    assertThat(one.get(other.path).text()).isEqualTo("v1");
  }

  @Test
  void urlTakesAllItsVariantsAndNoOtherQuery() {
    Resource page = origin.counting(FOR_A_MINUTE, "Vary: X-A");
    Supplier<List<String>> read =
        () ->
            List.of(
                one.get(page.path + "/%C3%A9?q=1", "X-A: 1").text(),
                one.get(page.path + "/%C3%A9?q=1").text(),
                one.get(page.path + "/%C3%A9?q=2").text());
    assertThat(read.get()).containsExactly("v1", "v2", "v3");

    assertThat(two.purge("{'origin':'site','path':'" + page.path + "/é?q=1'}").status())
        .isEqualTo(200);

    assertThat(read.get()).containsExactly("v4", "v5", "v3");
  }

  @Test
  void purgedObjectLendsNoSliceToTheNext() {
    Resource page =
        origin.serve(
            it -> Page.ok("a".repeat(1_100_000), FOR_A_MINUTE, "ETag: \"same\"").rangedFor(it));
    one.get(page.path);
    page.answer =
        it -> Page.ok("b".repeat(1_100_000), FOR_A_MINUTE, "ETag: \"same\"").rangedFor(it);

    two.purge("{'origin':'site','path':'" + page.path + "'}");

    assertThat(one.get(page.path).text().chars().distinct()).containsExactly((int) 'b');
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'origin':'other','path':'/a'}|names no origin",
        "{'origin':'site','path':'/../a'}|'..'",
        "{'tag':'a b'}|one tag"
      })
  void purgeThatCouldMatchNothingIsRefused(String body, String cause) {
    Got got = one.purge(body);

    assertThat(got.status()).isEqualTo(400);
    assertThat(got.text()).contains(cause);
  }

  @Test
  void lossOfATagsMarkerIsAMissAndRevivesNothing() {
    Resource old = origin.counting(FOR_A_MINUTE, TAGGED);
    one.get(old.path);
    two.purge("{'tag':'news'}");
    evict('t');
    one.get(origin.counting(FOR_A_MINUTE, TAGGED).path);

    assertThat(one.get(old.path).text()).isEqualTo("v2");
  }

  @Test
  void purgeOfAnotherTagDuringAFetchCostsNothing() {
    assertThat(keptAfter(() -> two.purge("{'tag':'sport'}"))).isTrue();
  }

  @Test
  void purgeDuringAFetchHoldsThoughItsTracesAreEvicted() {
    assertThat(
            keptAfter(
                () -> {
                  two.purge("{'tag':'news'}");
                  nodes.entries.keySet().removeIf(key -> "tp".indexOf(kindOf(key)) >= 0);
                  one.get(origin.counting(FOR_A_MINUTE, TAGGED).path);
                }))
        .isFalse();
  }

  @Test
  void purgeDuringAFetchHoldsThoughManyOthersFollow() {
    assertThat(
            keptAfter(
                () -> {
                  two.purge("{'tag':'news'}");
                  IntStream.range(0, 130).forEach(n -> two.purge("{'tag':'t" + n + "'}"));
                }))
        .isFalse();
  }

  @Test
  void purgeDuringAFetchHoldsThoughANodeDiesUnderIt() {
    assertThat(
            keptAfter(
                () -> {
                  nodes.beforeWrite =
                      change -> {
                        if (change instanceof Change.Put && kindOf(change.key()) == 'p') {
                          throw new CacheException(
                              CacheException.Kind.OUTCOME_UNKNOWN, "a node died");
                        }
                      };
                  assertThat(two.purge("{'tag':'news'}").status()).isEqualTo(200);
                  nodes.beforeWrite = change -> {};
                }))
        .isFalse();
  }

  @Test
  void purgeDuringARevalidationIsNotUndoneByIt() {
    Resource page =
        origin.serve(
            it ->
                it.header("If-None-Match").isEmpty()
                    ? Page.ok("v" + it.number(), FOR_A_MINUTE, TAGGED, "ETag: \"a\"")
                    : Page.of(304, ""));
    one.get(page.path);
    nodes.advanceSeconds(61);
    page.hold();
    CompletableFuture<Got> revalidating = one.later(page.path);
    page.awaitFetches(2);
    two.purge("{'tag':'news'}");
    page.release();
    revalidating.join();

    assertThat(two.get(page.path).text()).isEqualTo("v3");
  }

  /** Whether a tagged answer is kept if this happens while it is fetched. */
  private boolean keptAfter(Runnable meanwhile) {
    Resource page = origin.counting(FOR_A_MINUTE, TAGGED).hold();
    CompletableFuture<Got> first = one.later(page.path);
    page.awaitFetches(1);
    meanwhile.run();
    page.release();
    assertThat(first.join().text()).isEqualTo("v1");
    return two.get(page.path).text().equals("v1");
  }
}
