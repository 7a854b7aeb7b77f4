package io.ringcache.cli.console;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.openqa.selenium.Keys.ENTER;
import static org.openqa.selenium.Keys.ESCAPE;

import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * What can be done from the console. It is opened on the standby, which forwards admin commands.
 */
class ActingToolsIT {
  private static final String MARKUP = "<img src=x onerror=alert(1)>\"'&amp;";

  @RegisterExtension static final LocalCluster cluster = new LocalCluster();
  @RegisterExtension static final HeadlessBrowser browser = new HeadlessBrowser();

  private static Caller http;

  @BeforeAll
  static void start() {
    http = cluster.withNodes(2).start().primary().http();
  }

  @BeforeEach
  void open() {
    // At this name the browser sends no Sec-Fetch-Site, so the master goes by Origin and Host.
    browser.open(cluster.standby().address().replace("127.0.0.1", HeadlessBrowser.HOST));
    browser.see("#headline", "Healthy");
  }

  @Test
  void anyKeyAndValueAreStoredAndShownAsGiven() {
    String value = "</pre><script>alert(1)</script>\n  é 鍵";
    for (String key : List.of(MARKUP, "..", " a+b%2F?c#d ")) {
      browser.paste("#key", key);
      browser.paste("#value", value);
      browser.type("#ttl", "600", ENTER);
      browser.see("#key-outcome", key.strip(), "is set");
      assertThat(http.post("/data/bulk/get", List.of(key)).pairs()).containsEntry(key, value);

      browser.click("#look-up");
      browser.see("#key-outcome", "holds 40 B, and expires in 10 min");
      assertThat(browser.text("#found")).isEqualTo(value);
      assertNoMarkupWasMade();
    }
  }

  @Test
  void valuesThatAreNotPlainTextSayWhatTheyAre() {
    http.post("/data", Map.of("key", "bytes", "value", "YQD/", "encoding", "base64")).ok();
    http.write("long", "\0" + "x".repeat(1 << 20));

    browser.type("#key", "bytes", ENTER);
    browser.see("#key-outcome, #found", "holds 3 B", "base64", "YQD/");
    browser.type("#key", "long", ENTER);
    browser.see("#key-outcome, #found", "holds 1 MiB", "The first 20,000 characters", "\\u0000xxx");
    browser.type("#key", "absent", ENTER);
    browser.see("#key-outcome", "There is no key “absent”.");
    assertThat(browser.text("#found")).isEmpty();
    browser.paste("#key", "k".repeat(1025));
    browser.press(ENTER);
    browser.see("#key-outcome", "Failed", "1024");
  }

  @Test
  void nothingIsDestroyedWithoutAYes() {
    browser.type("#key", "doomed");
    browser.type("#value", "new");
    browser.type("#purge-match", "doo");
    for (String button : List.of("#set", "#delete", "#purge", "#purge-all")) {
      String outcome = button.startsWith("#purge") ? "#purge-outcome" : "#key-outcome";
      http.write("doomed", "old");
      http.write("other", "kept");
      for (CharSequence refusal : List.of(ENTER, ESCAPE)) {
        browser.click(button);
        browser.see("#confirm", "Cancel");
        browser.press(refusal);
        browser.see(outcome, "Nothing was changed.");
        assertThat(http.read("doomed")).as(button).hasValue("old");
      }

      browser.click(button);
      browser.see("#confirm", button.equals("#purge-all") ? "Every key in the cluster" : "“doo");
      browser.click("#confirm-yes");
      eventually().until(() -> browser.text(outcome).matches(".* is (set|deleted|gone).*"));
      assertThat(http.read("doomed").orElse("")).isEqualTo(button.equals("#set") ? "new" : "");
      assertThat(http.read("other").isPresent()).isEqualTo(!button.equals("#purge-all"));
    }
  }

  @Test
  void aNodeIsAddedAndDrainedByKeyboardAndItsNameStaysText() {
    Server node = cluster.newNode().set("ID", MARKUP).set("ZONE", "<i>zone</i>").start();
    browser.tabTo("Address of a running node");
    browser.press(node.address(), ENTER);
    browser.see("#headline", "Healthy", "3 nodes");
    browser.see("#nodes", MARKUP, "<i>zone</i>");
    browser.see("#events", "Node " + MARKUP + " is up");

    browser.tabTo("Drain " + MARKUP);
    String before = browser.text("#nodes");
    IntStream.range(0, 20).forEach(number -> http.write("redraw" + number, "v"));
    eventually().until(() -> !browser.text("#nodes").equals(before));
    assertThat(browser.focus()).as("the focus after a redraw").isEqualTo("Drain " + MARKUP);

    browser.press(ENTER);
    browser.see("#confirm", "Drain node " + MARKUP + "?");
    assertNoMarkupWasMade();
    browser.press(ESCAPE);
    browser.see("#nodes-outcome", "Nothing was changed.");
    assertThat(http.report().nodes()).containsEntry(MARKUP, "up");

    browser.press(ENTER);
    browser.tabTo("Drain");
    browser.press(ENTER);
    browser.see("#headline", "Healthy", "2 nodes");
    browser.see("#events", "Node " + MARKUP + " has left");
  }

  @Test
  void aRefusalIsShownInTheMastersWords() {
    browser.type("#add-address", MARKUP, ENTER);

    browser.see("#nodes-outcome", "Failed", MARKUP + "' is not host:port");
    assertNoMarkupWasMade();
  }

  @Test
  void aPhoneNeedsNoSidewaysScrolling() {
    http.write("w".repeat(300), "w".repeat(3000));
    browser.paste("#key", "w".repeat(300));
    browser.press(ENTER);
    browser.see("#found", "www");

    browser.setWidth(320);
    Object tooWide =
        browser.run(
            """
            return [document.documentElement, document.querySelector(".scrolls")]
                .filter(it => it.scrollWidth > it.clientWidth).map(it => it.nodeName)""");
    browser.setWidth(0);
    assertThat(tooWide).isEqualTo(List.of());
  }

  @Test
  void thePolicyRefusesMarkupFromStringsAndInlineStyle() {
    assertThat(browser.run("try { document.body.innerHTML = '<b>'; } catch (e) { return e.name; }"))
        .isEqualTo("TypeError");
    browser.run("document.body.setAttribute('style', 'color: red')");

    List<String> errors = new ArrayList<>();
    eventually()
        .untilAsserted(
            () -> {
              errors.addAll(browser.loggedErrors());
              assertThat(errors.toString()).contains("TrustedHTML", "style-src");
            });
  }

  @Test
  void onlyThePagesOwnFilesAreServed() {
    assertThat(http.get("/ui/").ok().body()).isEqualTo(http.get("/ui").ok().body());
    for (String file : List.of("absent.js", "types.d.ts", "..%2FPages.class")) {
      assertThat(http.get("/ui/" + file).status()).as(file).isEqualTo(404);
    }
  }

  private static void assertNoMarkupWasMade() {
    assertThat(
            browser.run(
                "return document.querySelectorAll('main img, dialog img, body script, i').length"))
        .isEqualTo(0L);
  }
}
