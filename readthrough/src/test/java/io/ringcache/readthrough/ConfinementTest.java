package io.ringcache.readthrough;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.readthrough.Browser.Got;
import io.ringcache.readthrough.MockOrigin.Resource;
import io.ringcache.readthrough.fetch.OriginUrl;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Callers stay below the origin's base, and its pages stay pages. */
class ConfinementTest extends OriginFixture {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "/..",
        "/../x",
        "/a/../../x",
        "/%2e%2E/x",
        "/.%2e/x",
        "/..%2fx",
        "/a%2f..%2f..%2fx",
        "/..%5cx",
        "/..\\x",
        "/..;/x",
        "/%252e%252e%252fx",
        "/.%09./x",
        "/..%20/x",
        "/%c0%ae%c0%ae/x",
        "/a%0d%0aX:b",
        "/%25252525252e"
      })
  void pathThatCouldLeadOutIsRefused(String path) throws IOException {
    int strays = origin.strays.get();

    assertThat(one.raw("/origin/site" + path)).startsWith("HTTP/1.1 400").contains("{\"error\":");
    assertThat(origin.strays).hasValue(strays);
  }

  @Test
  void pathThatLooksLikeAHostStaysAPathAtTheOrigin() throws IOException {
    try (MockOrigin other = new MockOrigin()) {
      String host = URI.create(other.url()).getAuthority();
      int strays = origin.strays.get();
      for (String path : List.of("//" + host + "/x", "/@" + host, "/http://" + host, "/a..b/...")) {
        assertThat(one.get(path).status()).isEqualTo(404);
      }

      assertThat(origin.strays).hasValue(strays + 4);
      assertThat(other.strays).hasValue(0);
    }
  }

  @Test
  void unknownOriginAndOtherMethodsAreRefused() {
    Got unknown = one.send("GET", "/origin/sitex/a", "").join();

    assertThat(unknown.status()).isEqualTo(404);
    assertThat(unknown.text()).contains("ORIGINS names no origin 'sitex'");
    assertThat(unknown.cacheStatus()).isEqualTo("ringcache");
    assertThat(one.send("POST", "/origin/site/a", "x").join().status()).isEqualTo(405);
  }

  @Test
  void headersThatSteerAServerAndOurTokenAreWithheld() throws IOException {
    Resource page = origin.counting(Page.FOR_A_MINUTE);

    one.raw(
        "/origin/site" + page.path,
        "Authorization: bearer  " + ADMIN_TOKEN,
        "X-Forwarded-Host: x",
        "X_Original_URL: /x",
        "X-Rewrite-URL: /x",
        "Forwarded: host=x",
        "X-HTTP-Method-Override: DELETE",
        "Proxy-Authorization: x",
        "Connection: X-Hop",
        "X-Hop: x",
        "X-Tenant: \u00c3\u00a9");

    assertThat(page.last().headers().keySet())
        .containsExactlyInAnyOrder(
            "Host", "X-Tenant", "Range", "Accept-Encoding", "Via", "Connection", "User-Agent");
    assertThat(page.last().header("Host")).isEqualTo(URI.create(origin.url()).getAuthority());
    assertThat(page.last().header("X-Tenant")).isEqualTo("\u00c3\u00a9");
    assertThat(two.get(page.path).text()).isEqualTo("v1");
  }

  @Test
  void redirectIsHandedToTheCallerAndNeverPointsAtOurOwnRoutes() throws IOException {
    try (MockOrigin other = new MockOrigin()) {
      Map.of(
              other.url(),
              other.url(),
              "/nodes",
              origin.url().replace("/base", "/nodes"),
              "/base/../nodes",
              origin.url().replace("/base", "/nodes"),
              "next?a=1",
              "/origin/site/next?a=1",
              origin.url() + "/b",
              "/origin/site/b")
          .forEach(
              (said, shown) -> {
                Got got = one.get(origin.serve(it -> Page.of(302, "", "Location: " + said)).path);
                assertThat(got.status()).isEqualTo(302);
                assertThat(got.header("Location")).isEqualTo(shown);
              });

      assertThat(other.strays).hasValue(0);
    }
  }

  @Test
  void pageIsSandboxedAndHasNoSayOverTheHost() {
    Resource page =
        origin.counting(
            "Content-Type: text/html",
            "Content-Security-Policy: sandbox allow-scripts allow-same-origin",
            "Service-Worker-Allowed: /",
            "Clear-Site-Data: \"*\"",
            "Refresh: 0; url=/ui",
            "X-Accel-Redirect: /nodes",
            "Surrogate-Key: a",
            "Set-Cookie: a=1; Domain=x.test; path=/; HttpOnly",
            "Cache-Status: inner; hit");

    Got got = one.get(page.path);

    assertThat(got.headers().map().keySet())
        .map(name -> name.toLowerCase(Locale.ROOT))
        .containsExactlyInAnyOrder(
            "content-type",
            "content-length",
            "content-security-policy",
            "x-content-type-options",
            "set-cookie",
            "date",
            "accept-ranges",
            "cache-status");
    assertThat(got.headers().allValues("Content-Security-Policy")).contains("sandbox");
    assertThat(got.headers().allValues("Date")).hasSize(1);
    assertThat(got.header("Set-Cookie")).isEqualTo("a=1; HttpOnly; Path=/origin/site");
    assertThat(got.cacheStatus()).startsWith("inner; hit, ringcache; fwd=");
  }

  @Test
  void longHeadersPassAndEndlessOnesAreAnError() {
    assertThat(one.get(origin.counting("X-A: " + "a".repeat(14_000)).path).header("X-A"))
        .hasSize(14_000);

    Got got = one.get(origin.counting("X-A: " + "a".repeat(15_000)).path);
    assertThat(got.status()).isEqualTo(502);
    assertThat(got.text()).contains("headers are over 14 KiB");
  }

  @Test
  void originsAreReadAsPeopleWriteThem() {
    assertThat(OriginUrl.parseAll(" a = HTTP://One.test:81 ,\n b.2=https://two.test/v1/ ,"))
        .extracting(base -> base.name() + "=" + base.url())
        .containsExactly("a=http://one.test:81/", "b.2=https://two.test/v1/");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "http://u:secret@h/|not name=url",
        "a/b=http://h|not name=url",
        "a=h:80|http://",
        "a=ftp://h|http://",
        "a=http://h/ b=http://i|one http://",
        "a=http://u:secret@h|no user",
        "a=http://h?k=secret|query",
        "a=http://h,a=http://i|twice"
      })
  void badOriginsAreRefusedWithoutShowingASecret(String text, String cause) {
    assertThatThrownBy(() -> OriginUrl.parseAll(text))
        .hasMessageContaining(cause)
        .hasMessageNotContaining("secret");
  }
}
