package io.ringcache.readthrough;

import static io.ringcache.readthrough.Page.FOR_A_MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.readthrough.Browser.Got;
import io.ringcache.readthrough.MockOrigin.Resource;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is kept, for how long, and for whom. */
class CachingRulesTest extends OriginFixture {
  private static final String MONDAY = "Mon, 01 Jan 2024 00:00:00 GMT";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          60 | Cache-Control: max-age=60
          60 | cache-control: PUBLIC,MAX-AGE="60"
          10 | Cache-Control: max-age=60 ~ Cache-Control: S-MaxAge=10
          60 | Cache-Control: other="no-store, max-age=5", max-age=60, max-age=7
          20 | Cache-Control: max-age=60 ~ Age: 40
          60 | Cache-Control: max-age=60 ~ Age: soon ~ Expires: 0 ~ Pragma: no-cache
          90 | Date: Mon, 01 Jan 2024 00:00:00 GMT ~ Expires: Mon, 01 Jan 2024 00:01:30 GMT
          90 | Date: Mon, 01 Jan 2024 00:00:00 GMT ~ Expires: Monday, 01-Jan-24 00:01:30 GMT
          30 | Content-Type: text/plain
          2147483648 | Cache-Control: max-age=99999999999999999999999
          """)
  void answerIsFreshForAsLongAsItSays(long seconds, String headers) {
    Resource page = origin.counting(headers.split(" ~ "));
    long startMillis = nodes.nowMillis();

    assertThat(one.get(page.path).cacheStatus())
        .isEqualTo("ringcache; fwd=uri-miss; fwd-status=200; stored");
    nodes.clockMillis.addAndGet((seconds - 1) * 1000);
    Got hit = two.get(page.path);
    nodes.advanceSeconds(1);
    Got later = two.get(page.path);
    nodes.clockMillis.set(startMillis);

    assertThat(hit.text()).isEqualTo("v1");
    assertThat(hit.cacheStatus()).isEqualTo("ringcache; hit; ttl=1");
    assertThat(Long.parseLong(hit.header("Age")))
        .isEqualTo(seconds - 1 + (headers.contains("Age: 40") ? 40 : 0));
    assertThat(later.text()).isEqualTo("v2");
    assertThat(later.cacheStatus()).contains("fwd=stale");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Cache-Control: max-age=60, PRIVATE",
        "Cache-Control: max-age=60, private=\"X-User\"",
        "Cache-Control: max-age=60 ~ Cache-Control: No-Store",
        "Cache-Control: max-age=60, no-cache",
        "Cache-Control: max-age=-1",
        "Cache-Control: max-age=60 ~ Age: 60",
        "Cache-Control: max-age=60 ~ Set-Cookie: user=1",
        "Cache-Control: max-age=60 ~ Vary: Accept, *",
        "Expires: 0",
        "Pragma: no-cache"
      })
  void answerThatIsNotSharedLetsItsCallersFetchSideBySide(String headers) {
    Resource page = origin.counting(headers.split(" ~ "));
    assertThat(one.get(page.path).cacheStatus()).doesNotContain("stored");

    page.hold();
    List<CompletableFuture<Got>> calls = Browser.crowd(both, 4, page.path);
    page.awaitFetches(5);
    page.release();

    assertThat(Browser.all(calls)).extracting(Got::text).containsOnly("v2", "v3", "v4", "v5");
  }

  @Test
  void thoseWhoWaitedForAPrivateAnswerGetTheirOwn() {
    Resource page = origin.counting("Cache-Control: private").hold();
    List<CompletableFuture<Got>> calls = Browser.crowd(both, 6, page.path);
    page.awaitFetches(1);
    Browser.awaitWaiting(both, 5);
    page.release();

    assertThat(Browser.all(calls)).extracting(Got::text).doesNotHaveDuplicates();
  }

  @Test
  void urlIsCachedAgainOnceItsAnswersAreShared() {
    Resource page =
        origin.serve(
            it -> Page.ok("v" + it.number(), it.number() == 1 ? "Set-Cookie: a=1" : FOR_A_MINUTE));

    assertThat(Stream.generate(() -> one.get(page.path).text()).limit(4))
        .containsExactly("v1", "v2", "v3", "v3");
  }

  @Test
  void authorizedRequestNeitherFillsNorReadsTheCache() {
    Resource page = origin.counting("Cache-Control: public, max-age=60");
    String user = "Authorization: Basic dTpw";

    assertThat(one.get(page.path, user).cacheStatus()).contains("fwd=bypass; detail=authorized");
    assertThat(page.last().header("Authorization")).isEqualTo("Basic dTpw");
    assertThat(one.get(page.path).text()).isEqualTo("v2");
    assertThat(one.get(page.path, user).text()).isEqualTo("v3");
    assertThat(two.get(page.path).text()).isEqualTo("v2");
  }

  @Test
  void answerToACookieIsSharedOnlyIfItSaysSo() {
    Resource silent = origin.counting();
    Resource explicit = origin.counting(FOR_A_MINUTE);
    one.get(silent.path, "Cookie: user=1");
    one.get(explicit.path, "Cookie: user=1");

    assertThat(two.get(silent.path).text()).isEqualTo("v2");
    assertThat(two.get(explicit.path).text()).isEqualTo("v1");
  }

  @ParameterizedTest
  @CsvSource({
    "404, X-A: b, 1",
    "204, X-A: b, 1",
    "302, X-A: b, 2",
    "403, Cache-Control: max-age=9, 1",
    "500, Cache-Control: max-age=9, 2"
  })
  void statusDecidesWhetherAnAnswerIsKept(int status, String header, int fetches) {
    Resource page = origin.serve(it -> Page.of(status, "", header));

    assertThat(one.get(page.path).status()).isEqualTo(status);
    assertThat(two.get(page.path).status()).isEqualTo(status);
    assertThat(page.fetches()).isEqualTo(fetches);
  }

  @Test
  void queryAndSpellingArePartOfTheKeyAndReachTheOriginUnchanged() {
    Resource page = origin.serve(it -> Page.ok(it.target(), FOR_A_MINUTE));
    List<String> ends =
        List.of(
            "",
            "?a=1",
            "?a=2",
            "?a=1&b=%2F+",
            "/a/b",
            "/a%2Fb",
            "//a",
            "/a;b/",
            "?" + "x".repeat(4000));

    for (Browser master : both) {
      for (String end : ends) {
        assertThat(master.get(page.path + end).text()).isEqualTo(MockOrigin.BASE + page.path + end);
      }
    }
    assertThat(page.fetches()).isEqualTo(ends.size());
  }

  @Test
  void eachVariantIsFetchedOnceAlsoWhenAllComeTogether() {
    Resource page =
        origin
            .serve(
                it ->
                    Page.ok(
                        it.header("Accept-Language"),
                        FOR_A_MINUTE,
                        "vary: X-Other, ACCEPT-language"))
            .hold();
    List<CompletableFuture<Got>> german =
        Browser.crowd(both, 4, page.path, "Accept-Language: de, en");
    List<CompletableFuture<Got>> plain = Browser.crowd(both, 4, page.path);
    Browser.awaitWaiting(both, 7);
    page.release();

    assertThat(Browser.all(german)).extracting(Got::text).containsOnly("de, en");
    assertThat(Browser.all(plain)).extracting(Got::text).containsOnly("");
    assertThat(one.get(page.path, "Accept-Language: de,en").cacheStatus()).contains("hit");
    assertThat(page.fetches()).isEqualTo(2);
    assertThat(one.get(page.path, "Accept-Language: fr").cacheStatus()).contains("fwd=vary-miss");
  }

  @Test
  void codedAnswerGoesOnlyToThoseWhoAskedForThatCoding() {
    Resource page =
        origin.serve(
            it ->
                it.header("Accept-Encoding").equals("br")
                    ? Page.ok("coded", FOR_A_MINUTE, "Content-Encoding: br")
                    : Page.ok("plain", FOR_A_MINUTE));

    assertThat(one.get(page.path, "Accept-Encoding: br").text()).isEqualTo("coded");
    assertThat(one.get(page.path).text()).isEqualTo("plain");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"ETag|If-None-Match|W/\"a\"", "Last-Modified|If-Modified-Since|" + MONDAY})
  void staleAnswerIsRevalidatedAndTakesTheNewHeaders(
      String validator, String condition, String value) {
    Resource page =
        origin.serve(
            it ->
                it.header(condition).equals(value)
                    ? Page.of(304, "", "Cache-Control: max-age=500", "X-Round: 2")
                    : Page.ok(
                        "body",
                        FOR_A_MINUTE,
                        validator + ": " + value,
                        "X-Round: 1",
                        "X-Kept: yes",
                        "Age: 5"));
    one.get(page.path);
    nodes.advanceSeconds(61);

    assertThat(two.get(page.path).cacheStatus())
        .isEqualTo("ringcache; fwd=stale; fwd-status=304; stored");
    Got hit = one.get(page.path);
    assertThat(List.of(hit.text(), hit.header("X-Round"), hit.header("X-Kept"), hit.cacheStatus()))
        .containsExactly("body", "2", "yes", "ringcache; hit; ttl=500");
    assertThat(one.get(page.path, condition + ": " + value).status()).isEqualTo(304);
    assertThat(page.fetches()).isEqualTo(2);
  }

  @Test
  void noCacheAnswerIsRevalidatedForEachCallerWithoutAQueue() {
    Resource page =
        origin.serve(
            it ->
                it.number() == 1
                    ? Page.ok("body", "Cache-Control: no-cache", "ETag: \"a\"")
                    : Page.of(304, ""));
    one.get(page.path);
    page.hold();
    List<CompletableFuture<Got>> calls = Browser.crowd(both, 4, page.path);
    page.awaitFetches(5);
    page.release();

    assertThat(Browser.all(calls)).extracting(Got::text).containsOnly("body");
  }

  @Test
  void notModifiedForAnotherVersionIsNotBelieved() {
    Resource page =
        origin.serve(
            it ->
                it.header("If-None-Match").isEmpty()
                    ? Page.ok("v" + it.number(), FOR_A_MINUTE, "ETag: \"a\"")
                    : Page.of(304, "", "ETag: \"b\""));
    one.get(page.path);
    nodes.advanceSeconds(61);

    assertThat(one.get(page.path).text()).isEqualTo("v3");
  }

  @Test
  void callersConditionsAndHeadAreAnsweredFromAWholeFetch() {
    Resource page = origin.counting(FOR_A_MINUTE, "ETag: \"a,b\"");
    Got head = one.head(page.path + "?h");
    Got unchanged = one.get(page.path, "If-None-Match: \"x\", W/\"a,b\"");

    assertThat(List.of(head.status(), unchanged.status())).containsExactly(200, 304);
    assertThat(head.header("Content-Length")).isEqualTo("2");
    assertThat(two.get(page.path + "?h").text()).isEqualTo("v1");
    assertThat(two.get(page.path, "If-None-Match: \"a\"").text()).isEqualTo("v2");
    assertThat(page.seen)
        .hasSize(2)
        .allMatch(it -> it.method().equals("GET") && it.header("If-None-Match").isEmpty());
  }

  @ParameterizedTest
  @CsvSource({
    "20, no-cache, v2",
    "20, no-store, v2",
    "20, max-age=10, v2",
    "20, max-age=30, v1",
    "20, min-fresh=50, v2",
    "70, max-stale=20, v1",
    "70, max-stale, v1",
    "70, max-stale=5, v2",
    "20, only-if-cached, v1",
    "70, only-if-cached, only-if-cached"
  })
  void callersDirectivesAreHonoured(int age, String directive, String expected) {
    Resource page = origin.counting(FOR_A_MINUTE);
    one.get(page.path);
    nodes.advanceSeconds(age);

    assertThat(two.get(page.path, "Cache-Control: " + directive).text()).contains(expected);
  }

  @Test
  void staleWhileRevalidateServesAtOnceAndFetchesOnce() {
    Resource page = origin.counting("Cache-Control: max-age=10, Stale-While-Revalidate=50");
    one.get(page.path);
    nodes.advanceSeconds(15);
    page.hold();

    assertThat(Browser.all(Browser.crowd(both, 20, page.path)))
        .allMatch(
            it -> it.text().equals("v1") && it.cacheStatus().equals("ringcache; hit; ttl=-5"));
    page.release();
    Browser.soon().until(() -> two.get(page.path).text().equals("v2"));
    assertThat(page.fetches()).isEqualTo(2);

    nodes.advanceSeconds(60);
    assertThat(one.get(page.path).text()).isEqualTo("v3");
  }

  @Test
  void slowFetchOfAShortLivedAnswerStillServesAllWhoWaited() {
    Resource page = origin.counting("Cache-Control: max-age=1").hold();
    List<CompletableFuture<Got>> calls = Browser.crowd(both, 6, page.path);
    page.awaitFetches(1);
    Browser.awaitWaiting(both, 5);
    nodes.advanceSeconds(2);
    page.release();

    assertThat(Browser.all(calls)).extracting(Got::text).containsOnly("v1");
    assertThat(Browser.all(calls))
        .filteredOn(it -> it.cacheStatus().endsWith("; collapsed"))
        .hasSize(5);
  }

  @Test
  void metricsCountHitsMissesAndBytes() {
    List<String> samples =
        Stream.of(
                "request_total{%s,result=\"hit\",}",
                "request_total{%s,result=\"miss\",}",
                "fetch_total{%s,result=\"ok\",}",
                "sent_bytes_total{%s,source=\"cache\",}",
                "sent_bytes_total{%s,source=\"origin\",}",
                "fetched_bytes_total{%s,}")
            .map(sample -> sample.formatted("origin=\"site\""))
            .toList();
    Browser fresh = master(Browser.PATIENCE, 1);
    Resource page = origin.counting(FOR_A_MINUTE);
    IntStream.range(0, 4).forEach(n -> fresh.get(page.path));

    assertThat(samples.stream().map(fresh::metric)).containsExactly(3.0, 1.0, 1.0, 6.0, 2.0, 2.0);
  }
}
