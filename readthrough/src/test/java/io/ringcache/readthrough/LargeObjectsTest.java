package io.ringcache.readthrough;

import static io.ringcache.readthrough.Page.FOR_A_MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.readthrough.Browser.Got;
import io.ringcache.readthrough.MockOrigin.Resource;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Slices and ranges. */
class LargeObjectsTest extends OriginFixture {
  private static final int MIB = 1 << 20;

  /** More than the sockets between a master and a caller who does not read can hold. */
  private static final byte[] FIRST = randomBytes(1, 10 * MIB + 17);

  private static final byte[] SECOND = randomBytes(2, FIRST.length);

  enum Kind {
    RANGED,
    /** Gives ranges, but nothing by which to tell that they belong together. */
    RANGED_WITH_WEAK_TAG,
    WHOLE,
    CHUNKED;

    Page page(MockOrigin.Seen request, byte[] body) {
      String tag = "\"" + (body.length == 0 ? 0 : body[0]) + "\"";
      return switch (this) {
        case RANGED -> Page.ok(body, FOR_A_MINUTE, "ETag: " + tag).rangedFor(request);
        case RANGED_WITH_WEAK_TAG ->
            Page.ok(body, FOR_A_MINUTE, "ETag: W/\"a\"").rangedFor(request);
        case WHOLE -> Page.ok(body, FOR_A_MINUTE);
        case CHUNKED -> Page.ok(body, FOR_A_MINUTE).ending(Page.Ending.CHUNKED);
      };
    }
  }

  @ParameterizedTest
  @CsvSource({"RANGED, 3", "RANGED_WITH_WEAK_TAG, 2", "WHOLE, 1", "CHUNKED, 1"})
  void crowdGetsTheWholeAndEachSliceIsFetchedOnce(Kind kind, int fetches) {
    byte[] body = Arrays.copyOf(FIRST, 2 * MIB + 5);
    Resource page = origin.serve(it -> kind.page(it, body));

    assertThat(Browser.all(Browser.crowd(both, 6, page.path)))
        .allMatch(it -> Arrays.equals(it.bytes(), body));
    assertThat(two.head(page.path).header("Content-Length")).isEqualTo(String.valueOf(body.length));
    assertThat(page.fetches()).isEqualTo(fetches);
    assertThat(nodes.entries.values()).allMatch(entry -> entry.value().length() <= MIB);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 64 << 10, (64 << 10) + 1, MIB, MIB + 1, 2 * MIB})
  void bodiesAtTheEdgesOfASliceComeWhole(int length) {
    byte[] body = Arrays.copyOf(FIRST, length);
    for (Kind kind : List.of(Kind.RANGED, Kind.WHOLE)) {
      Resource page = origin.serve(it -> kind.page(it, body));
      Got miss = one.get(page.path);
      Got hit = two.get(page.path);

      assertThat(List.of(miss, hit))
          .allMatch(it -> it.status() == 200 && Arrays.equals(it.bytes(), body));
      assertThat(hit.cacheStatus()).contains("hit");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "bytes=2-4|206|234",
        "BYTES=8-|206|89",
        "bytes=-3|206|789",
        "bytes=-99|206|0123456789",
        "bytes=9-99999999999999999999|206|9",
        "bytes=10-|416|outside",
        "bytes=-0|416|outside",
        "bytes=4-2|200|0123456789",
        "bytes=0-1,4-5|200|0123456789",
        "lines=1-2|200|0123456789"
      })
  void rangeIsCutFromAMissAndFromAHit(String range, int status, String text) {
    Resource page = origin.serve(it -> Page.ok("0123456789", FOR_A_MINUTE));

    for (Browser master : both) {
      Got got = master.get(page.path, "Range: " + range);
      assertThat(got.status()).isEqualTo(status);
      if (status == 416) {
        assertThat(got.header("Content-Range")).isEqualTo("bytes */10");
        assertThat(got.text()).contains(text);
      } else {
        assertThat(got.text()).isEqualTo(text);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"\"a\", \"a\", 206", "\"a\", \"b\", 200", "W/\"a\", W/\"a\", 200"})
  void ifRangeNeedsTheSameStrongTag(String tag, String asked, int status) {
    Resource page = origin.counting(FOR_A_MINUTE, "ETag: " + tag);

    assertThat(one.get(page.path, "Range: bytes=0-0", "If-Range: " + asked).status())
        .isEqualTo(status);
  }

  @Test
  void rangeFetchesOnlyItsSlicesAndASequenceHasTheNextOnesFetchedAhead() {
    Resource page = origin.serve(it -> Kind.RANGED.page(it, FIRST));

    assertRange(one, page, 4 * MIB - 3, 4 * MIB + 3);
    assertThat(slicesAsked(page)).containsExactly(0, 3, 4);

    assertThat(assertRange(two, page, 5 * MIB, 6 * MIB).cacheStatus())
        .isEqualTo("ringcache; fwd=partial");
    page.awaitFetches(6);
    assertThat(slicesAsked(page)).containsExactly(0, 3, 4, 5, 6, 7);
    assertThat(page.last().header("If-Range")).isEqualTo("\"" + FIRST[0] + "\"");
  }

  @Test
  void readerOfTheWholeHasTwoSlicesFetchedAhead() {
    Resource page = origin.serve(it -> Kind.RANGED.page(it, FIRST));
    one.head(page.path);
    page.hold();
    CompletableFuture<Got> reader = one.later(page.path);

    page.awaitFetches(3);
    assertThat(slicesAsked(page)).startsWith(0, 1, 2).isSubsetOf(0, 1, 2, 3);
    page.release();
    assertThat(Arrays.equals(reader.join().bytes(), FIRST)).isTrue();
  }

  @ParameterizedTest
  @EnumSource(names = {"RANGED", "WHOLE"})
  void rangeOfAChangedObjectComesFromTheNewVersionAlone(Kind kind) {
    Resource page = origin.serve(it -> kind.page(it, SECOND));
    one.get(page.path, "Range: bytes=-1");
    evict('s');
    page.answer = it -> kind.page(it, FIRST);

    assertRange(two, page, MIB - 5, 2 * MIB + 5);
    assertRange(one, page, 0, 10);
  }

  @ParameterizedTest
  @EnumSource(names = {"RANGED", "WHOLE"})
  void readerWhoseSlicesAreEvictedGetsTheRestIfNothingChanged(Kind kind) throws IOException {
    assertThat(Arrays.equals(readAcrossEviction(kind, FIRST), FIRST)).isTrue();
  }

  @ParameterizedTest
  @EnumSource(names = {"RANGED", "WHOLE"})
  void readerIsCutOffRatherThanGivenTwoVersions(Kind kind) throws IOException {
    byte[] got = readAcrossEviction(kind, SECOND);

    assertThat(got.length).isBetween(1, FIRST.length - 1);
    assertThat(Arrays.mismatch(got, FIRST)).isEqualTo(got.length);
  }

  @Test
  void callerWhoDoesNotReadHoldsOneSliceAndHoldsUpNobody() throws IOException {
    Resource page = origin.serve(it -> Kind.WHOLE.page(it, FIRST));
    try (Socket idle = one.open("/origin/site" + page.path)) {
      assertThat(idle.getInputStream().read()).isEqualTo('H');

      assertThat(Arrays.equals(two.get(page.path).bytes(), FIRST)).isTrue();
      assertThat(page.fetches()).isEqualTo(1);
      Browser.soon().until(() -> budget.claimedBytes() <= MIB + 1024);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RANGED", "CHUNKED"})
  void objectThatTheNodesHaveNoRoomForIsPassedThrough(Kind kind) {
    nodes.roomBytes = MIB / 2;
    byte[] body = Arrays.copyOf(FIRST, 2 * MIB + 5);
    Resource page = origin.serve(it -> kind.page(it, body));

    assertThat(Arrays.equals(one.get(page.path).bytes(), body)).isTrue();
    for (Browser master : both) {
      Got got = master.get(page.path);
      assertThat(Arrays.equals(got.bytes(), body)).isTrue();
      assertThat(got.cacheStatus()).contains("detail=not-shared");
    }
  }

  @Test
  void privateObjectIsStreamedAndNeverStored() {
    byte[] body = Arrays.copyOf(FIRST, 2 * MIB);
    Resource page =
        origin.serve(it -> Page.ok(body, "Cache-Control: private", "ETag: \"a\"").rangedFor(it));

    assertThat(Arrays.equals(one.get(page.path).bytes(), body)).isTrue();
    assertThat(two.get(page.path, "Range: bytes=5-6").bytes()).containsExactly(body[5], body[6]);
    assertThat(nodes.entries.values()).allMatch(entry -> entry.value().length() < 100);
  }

  @Test
  void largeBodyThatBreaksOffDoesNotEndAsIfWholeAndIsNotKept() throws IOException {
    Resource page =
        origin.serve(it -> Page.ok(new byte[2 * MIB], FOR_A_MINUTE).ending(Page.Ending.CUT_SHORT));

    String cut = one.raw("/origin/site" + page.path);

    assertThat(cut.substring(0, cut.indexOf("\r\n\r\n"))).contains("Transfer-Encoding: chunked");
    assertThat(cut.substring(cut.length() - 10)).doesNotEndWith("0\r\n\r\n");
    page.answer = it -> Page.ok("whole");
    assertThat(two.get(page.path).text()).isEqualTo("whole");
  }

  /** Gives the body that a caller gets who has begun to read when the origin takes another. */
  private byte[] readAcrossEviction(Kind kind, byte[] next) throws IOException {
    Resource page = origin.serve(it -> kind.page(it, FIRST));
    one.get(page.path);
    try (Socket socket = two.open("/origin/site" + page.path)) {
      InputStream in = socket.getInputStream();
      for (int last = 0; last != 0x0d0a0d0a; ) {
        last = last << 8 | in.readNBytes(1)[0];
      }
      page.answer = it -> kind.page(it, next);
      evict('s');
      return in.readAllBytes();
    }
  }

  private static Got assertRange(Browser master, Resource page, int from, int to) {
    Got got = master.get(page.path, "Range: bytes=" + from + "-" + (to - 1));
    assertThat(got.header("Content-Range")).isEqualTo("bytes %d-%d/%d", from, to - 1, FIRST.length);
    assertThat(Arrays.equals(got.bytes(), 0, got.bytes().length, FIRST, from, to)).isTrue();
    return got;
  }

  private static List<Integer> slicesAsked(Resource page) {
    return page.seen.stream()
        .map(it -> Integer.parseInt(it.header("Range").replaceAll("bytes=|-.*", "")) / MIB)
        .sorted()
        .toList();
  }

  private static byte[] randomBytes(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }
}
