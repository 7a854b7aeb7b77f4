package io.ringcache.readthrough;

import static io.ringcache.readthrough.Page.FOR_A_MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.readthrough.MockOrigin.Resource;
import java.io.IOException;
import java.net.Socket;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stored bodies that are sent from the buffers that they arrived in. */
class SharedBodiesTest extends OriginFixture {
  private static final byte[] BODY = noise(100_000);

  @ParameterizedTest
  @CsvSource({"20000, 1", "500000, 1", "2500000, 3"})
  void aHitIsNotCopied(int length, int entries) {
    byte[] body = noise(length);
    Resource page = stored(body, FOR_A_MINUTE);

    assertBody(two.get(page.path), body);
    awaitIdle();
    assertThat(lent.takeUncopied()).isEqualTo(entries);
    assertBody(
        two.get(page.path, "Range: bytes=5-" + (length - 6)),
        Arrays.copyOfRange(body, 5, length - 5));
  }

  @Test
  void aStaleBodyOutlastsItsRequestForTheRefreshInTheBackground() {
    Resource page =
        stored(BODY, "Cache-Control: max-age=60, stale-while-revalidate=600", "ETag: \"a\"");
    nodes.advanceSeconds(100);
    page.hold().answer = it -> Page.of(304, "", FOR_A_MINUTE, "ETag: \"a\"");

    assertBody(one.get(page.path), BODY);
    page.awaitFetches(2);
    Browser.soon().until(() -> lent.unfreed() == 0);
    page.release();
    awaitIdle();

    assertBody(two.get(page.path), BODY);
    assertThat(page.fetches()).isEqualTo(2);
  }

  @Test
  void aCrowdThatWaitsForARevalidationHoldsNoBuffers() {
    Resource page = stored(BODY, FOR_A_MINUTE, "ETag: \"a\"");
    nodes.advanceSeconds(100);
    page.hold().answer = it -> Page.of(304, "", FOR_A_MINUTE, "ETag: \"a\"");

    var calls = Browser.crowd(both, 6, page.path);
    Browser.awaitWaiting(both, 5);
    Browser.soon().until(() -> lent.unfreed() == 0);
    page.release();

    Browser.all(calls).forEach(got -> assertBody(got, BODY));
  }

  @Test
  void aCallerWhoLeavesFreesItsSlice() throws IOException {
    Resource page = stored(noise(12 << 20), FOR_A_MINUTE);
    try (Socket caller = one.open("/origin/site" + page.path)) {
      assertThat(caller.getInputStream().read()).isPositive();
      Browser.soon().until(() -> lent.unfreed() == 1);
    }
  }

  private Resource stored(byte[] body, String... headers) {
    Resource page = origin.serve(it -> Page.ok(body, headers));
    assertBody(one.get(page.path), body);
    awaitIdle();
    lent.takeUncopied();
    return page;
  }

  private static void assertBody(Browser.Got got, byte[] body) {
    assertThat(Bytes.wrap(got.bytes())).isEqualTo(Bytes.wrap(body));
  }

  private static byte[] noise(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }
}
