package io.ringcache.cli.origin;

import static io.ringcache.cli.harness.Patience.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Server;
import io.ringcache.common.entry.Bytes;
import io.ringcache.readthrough.Browser;
import io.ringcache.readthrough.Browser.Got;
import io.ringcache.readthrough.MockOrigin;
import io.ringcache.readthrough.MockOrigin.Resource;
import io.ringcache.readthrough.Page;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** An origin with one answer of each stored form, which a cluster must fetch only once. */
public final class CachedAnswers implements AutoCloseable {
  private static final String FOR_AN_HOUR = "Cache-Control: max-age=3600";
  private static final String ETAG = "\"one\"";
  private static final String LANGUAGE = "Accept-Language: fr";

  /** Over two slices. */
  private static final int LARGE_BYTES = 2_500_000;

  private record Served(String kind, Resource resource, Bytes body) {}

  private final MockOrigin origin = new MockOrigin();
  private final List<Served> answers = new ArrayList<>();
  private int fetchesToFill;

  public CachedAnswers() {
    serve("small", "hello".getBytes(UTF_8));
    serve("tagged", "news".getBytes(UTF_8), "Surrogate-Key: news");
    serve("variant", "bonjour".getBytes(UTF_8), "Vary: Accept-Language");
    serve("compressible", "a line of a page\n".repeat(2_000).getBytes(UTF_8));
    serve("large", noise(1));
    Page ranged = page(noise(2));
    answers.add(
        new Served("large, by ranges", origin.serve(ranged::rangedFor), Bytes.wrap(ranged.body())));
  }

  /** The value for the masters' ORIGINS. */
  public String setting() {
    return "site=" + origin.url();
  }

  /** Reads each answer until the cluster has all of it. */
  public void fill(Server master) {
    for (Served answer : answers) {
      eventually()
          .until(
              () -> {
                int before = fetches();
                return isHit(read(master, answer)) && fetches() == before;
              });
    }
    fetchesToFill = fetches();
  }

  /** Each answer is a hit with the origin's bytes, and the origin has not been asked again. */
  public void assertReadFrom(Server master) {
    for (Served answer : answers) {
      Got got = read(master, answer);
      assertThat(got).as("%s: %s", answer.kind(), got.cacheStatus()).matches(CachedAnswers::isHit);
    }
    assertThat(fetches()).as("fetches from the origin").isEqualTo(fetchesToFill);
  }

  @Override
  public void close() throws IOException {
    origin.close();
  }

  private void serve(String kind, byte[] body, String... headers) {
    Page page = page(body, headers);
    answers.add(new Served(kind, origin.serve(request -> page), Bytes.wrap(body)));
  }

  private int fetches() {
    return answers.stream().mapToInt(answer -> answer.resource().fetches()).sum();
  }

  private static Page page(byte[] body, String... headers) {
    List<String> lines = new ArrayList<>(List.of(FOR_AN_HOUR, "ETag: " + ETAG));
    lines.addAll(List.of(headers));
    return Page.ok(body, lines.toArray(String[]::new));
  }

  private static Got read(Server master, Served answer) {
    Got got = new Browser(master.address()).get(answer.resource().path, LANGUAGE);
    assertThat(got.status()).as("the status of %s", answer.kind()).isEqualTo(200);
    assertThat(got.header("ETag")).as("the ETag of %s", answer.kind()).isEqualTo(ETAG);
    assertThat(Arrays.mismatch(got.bytes(), answer.body().array()))
        .as("the first wrong byte of %s", answer.kind())
        .isEqualTo(-1);
    return got;
  }

  private static boolean isHit(Got got) {
    return got.cacheStatus().startsWith("ringcache; hit");
  }

  private static byte[] noise(long seed) {
    byte[] bytes = new byte[LARGE_BYTES];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }
}
