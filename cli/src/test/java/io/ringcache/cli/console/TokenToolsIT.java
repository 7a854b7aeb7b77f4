package io.ringcache.cli.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.openqa.selenium.Keys.ENTER;
import static org.openqa.selenium.Keys.ESCAPE;

import io.ringcache.cli.embedded.EmbeddedCluster;
import io.ringcache.master.Master;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The console of a cluster that has tokens. Each test has a port, and so a token, of its own. */
class TokenToolsIT {
  private static final String API = "of-programs";
  private static final String ADMIN = "of-opérateurs";

  @RegisterExtension static final HeadlessBrowser browser = new HeadlessBrowser();

  private EmbeddedCluster cluster;
  private Master master;

  private void start(Path folder, String... tokens) {
    cluster = new EmbeddedCluster(folder, tokens);
    master = cluster.master("AUX_SERVERS=" + cluster.node("a").address());
    cluster.awaitNodes(master, "a");
    browser.open(master.address().toString());
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void theApiTokenShowsTheClusterAndManagingItAsksForTheAdminToken(@TempDir Path folder)
      throws IOException {
    start(folder, "API_TOKEN=" + API, "ADMIN_TOKEN=" + ADMIN);
    cluster.call(master.address(), "PUT /data/k", API, "v");
    browser.see("#token-dialog", "Enter the API token");
    browser.press("wrong", ENTER);
    browser.see("#token-dialog", "neither the API token nor the admin token");
    browser.press(ESCAPE);
    browser.see("#headline", "Locked");
    browser.click("#unlock");
    browser.press(" " + API + " ", ENTER);
    browser.see("#headline", "Healthy");
    browser.see("#hot-keys", "need the admin token");

    browser.click("#purge-all");
    browser.click("#confirm-yes");
    browser.see("#token-dialog", "This needs the admin token");
    browser.press(API, ENTER);
    browser.see("#token-dialog", "not the admin token");
    assertThat(cluster.call(master.address(), "GET /data/k", API, "").status()).isEqualTo(200);
    browser.press(ADMIN, ENTER);
    browser.see("#purge-outcome", "is gone");
    assertThat(cluster.call(master.address(), "GET /data/k", API, "").status()).isEqualTo(404);

    browser.open(master.address().toString());
    browser.see("#headline", "Healthy");
    assertThat(browser.run("return location.search + document.cookie + localStorage.length"))
        .isEqualTo("0");
    browser.click("#forget-token");
    browser.see("#token-dialog", "Enter the API token");
    assertThat(browser.text("#nodes")).isEmpty();
  }

  @Test
  void withOnlyAnAdminTokenThePageOpensAndADeclinedPromptEndsTheAction(@TempDir Path folder) {
    start(folder, "ADMIN_TOKEN=" + ADMIN);
    browser.see("#headline", "Healthy");

    browser.type("#add-address", cluster.node("b").address().toString(), ENTER);
    browser.see("#token-dialog", "This needs the admin token");
    browser.click("#token-cancel");
    browser.see("#nodes-outcome", "Failed", "ADMIN_TOKEN");
  }
}
