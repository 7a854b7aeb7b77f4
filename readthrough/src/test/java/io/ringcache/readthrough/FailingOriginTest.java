package io.ringcache.readthrough;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.CacheException;
import io.ringcache.readthrough.Browser.Got;
import io.ringcache.readthrough.MockOrigin.Resource;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What callers get while the origin, a master or the nodes fail. */
class FailingOriginTest extends OriginFixture {
  /** Ends any run of failures, so that one test's do not open the breaker for the next. */
  @BeforeEach
  void succeedOnce() {
    both.forEach(master -> master.get(origin.counting().path));
  }

  @ParameterizedTest
  @CsvSource({
    "'stale-if-error=50', 20, 200",
    "'STALE-IF-ERROR=50, s-maxage=10', 59, 200",
    "'stale-if-error=50', 60, 503",
    "'stale-if-error=50, must-revalidate', 20, 503",
    "public, 20, 503"
  })
  void staleAnswerStandsInForAnErrorWhereItMay(String directives, int age, int status) {
    Resource page = origin.counting("Cache-Control: max-age=10, " + directives);
    one.get(page.path);
    nodes.advanceSeconds(age);

    page.answer = it -> Page.of(503, "down");
    Got refused = one.get(page.path);
    page.answer = it -> Page.RESET;
    Got reset = two.get(page.path);

    assertThat(refused.status()).isEqualTo(status);
    assertThat(refused.text()).isEqualTo(status == 200 ? "v1" : "down");
    assertThat(refused.cacheStatus()).contains("fwd=stale; fwd-status=503");
    assertThat(reset.status()).isEqualTo(status == 200 ? 200 : 502);
  }

  @Test
  void serverErrorReachesThoseWhoWaitedWithoutItsBody() {
    Resource page = origin.serve(it -> Page.of(500, "about the first caller")).hold();
    CompletableFuture<Got> first = one.later(page.path);
    page.awaitFetches(1);
    List<CompletableFuture<Got>> rest = Browser.crowd(List.of(one), 5, page.path);
    Browser.awaitWaiting(both, 5);
    page.release();

    assertThat(first.join().text()).isEqualTo("about the first caller");
    assertThat(Browser.all(rest))
        .allMatch(it -> it.status() == 500 && it.text().contains("origin site answered 500"));
    assertThat(page.fetches()).isEqualTo(1);
  }

  @Test
  void bodyThatBreaksOffIsNeitherServedNorKept() {
    Resource page =
        origin.serve(it -> Page.ok("half", Page.FOR_A_MINUTE).ending(Page.Ending.CUT_SHORT));
    assertThat(one.get(page.path).status()).isEqualTo(502);

    page.answer = it -> Page.ok("whole");
    assertThat(one.get(page.path).text()).isEqualTo("whole");
  }

  @Test
  void silentOriginIsGivenUpOn() {
    Resource page = origin.counting().hold();

    Got got = master(Duration.ofMillis(100), 1).get(page.path);

    // On a busy machine, the time may be up before the fetch has its thread.
    assertThat(got.text()).containsAnyOf("within 100 ms (ORIGIN_TIMEOUT)", "too many fetches");
    assertThat(got.status()).isIn(504, 503);
    assertThat(got.cacheStatus()).isEqualTo("ringcache; fwd=uri-miss");
  }

  @Test
  void onlySoManyFetchesAreAtTheOriginAtATime() {
    Browser narrow = master(Browser.PATIENCE, 2);
    Resource page = origin.counting().hold();
    List<CompletableFuture<Got>> calls =
        IntStream.range(0, 6).mapToObj(n -> narrow.later(page.path + "?" + n)).toList();
    Browser.soon()
        .until(
            () ->
                nodes.entries.values().stream()
                        .filter(it -> kindOf(it.key()) == 'l' && !it.tombstone())
                        .count()
                    == 6);
    page.awaitFetches(2);

    assertThat(narrow.get("/..").status()).isEqualTo(400);
    assertThat(page.fetches()).isEqualTo(2);
    page.release();
    assertThat(Browser.all(calls)).allMatch(it -> it.status() == 200);
  }

  @Test
  void breakerSparesAFailingOriginAndTriesItAtGrowingPauses() {
    Resource cached = origin.counting(Page.FOR_A_MINUTE);
    one.get(cached.path);
    Resource page = origin.serve(it -> Page.of(500, ""));

    assertThat(Stream.generate(() -> one.get(page.path).status()).limit(7))
        .containsExactly(500, 500, 500, 500, 500, 503, 503);
    assertThat(one.metric("breaker_open{origin=\"site\",}")).isEqualTo(1);
    assertThat(one.get(cached.path).text()).isEqualTo("v1");
    nodes.advanceSeconds(1);
    assertThat(one.get(page.path).status()).isEqualTo(500);
    page.answer = it -> Page.ok("back");
    nodes.advanceSeconds(1);
    assertThat(one.get(page.path).header("Retry-After")).isEqualTo("1");
    assertThat(page.fetches()).isEqualTo(6);

    nodes.advanceSeconds(1);
    assertThat(one.get(page.path).text()).isEqualTo("back");
    assertThat(one.metric("breaker_open{origin=\"site\",}")).isZero();
  }

  @Test
  void otherMasterTakesOverWhenALeaseRunsOut() {
    Resource page = origin.counting(Page.FOR_A_MINUTE).hold();
    CompletableFuture<Got> stuck = one.later(page.path);
    page.awaitFetches(1);
    Runnable release = page.holdNoMore();
    List<CompletableFuture<Got>> calls = Browser.crowd(List.of(two), 5, page.path);
    Browser.awaitWaiting(both, 5);

    nodes.advanceSeconds(5);

    assertThat(Browser.all(calls)).extracting(Got::text).containsOnly("v2");
    release.run();
    assertThat(stuck.join().cacheStatus()).doesNotContain("stored");
    assertThat(one.get(page.path).text()).isEqualTo("v2");
  }

  @Test
  void leaseIsRenewedWhileTheFetchLasts() {
    Resource page = origin.counting(Page.FOR_A_MINUTE).hold();
    CompletableFuture<Got> first = one.later(page.path);
    page.awaitFetches(1);
    nodes.advanceSeconds(3);
    long soonMillis = nodes.nowMillis() + 3000;
    Browser.soon()
        .until(
            () ->
                nodes.entries.values().stream()
                    .anyMatch(
                        it ->
                            kindOf(it.key()) == 'l' && !it.tombstone() && it.isLiveAt(soonMillis)));
    nodes.advanceSeconds(3);
    CompletableFuture<Got> second = two.later(page.path);
    Browser.awaitWaiting(both, 1);
    page.release();

    assertThat(Browser.all(List.of(first, second))).extracting(Got::text).containsOnly("v1");
  }

  @Test
  void requestsReachTheOriginWhenTheNodesDieDuringAFetch() {
    Resource page = origin.counting(Page.FOR_A_MINUTE).hold();
    List<CompletableFuture<Got>> calls = Browser.crowd(both, 6, page.path);
    page.awaitFetches(1);
    Browser.awaitWaiting(both, 5);
    nodes.failure = new CacheException(CacheException.Kind.UNAVAILABLE, "no node is up");
    page.release();

    assertThat(Browser.all(calls)).allMatch(it -> it.status() == 200);
    assertThat(one.get(page.path).cacheStatus()).contains("fwd=bypass; detail=cache-unavailable");
    assertThat(one.purge("{'tag':'a'}").status()).isEqualTo(503);
  }
}
