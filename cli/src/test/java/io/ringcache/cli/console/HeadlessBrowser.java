package io.ringcache.cli.console;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/**
 * Headless Chromium from the PATH, for one class of tests. It reaches only loopback. A test fails
 * if the page throws or breaks its Content-Security-Policy, and then leaves a picture in target.
 */
final class HeadlessBrowser implements BeforeAllCallback, AfterEachCallback, AfterAllCallback {
  /** A name for loopback that the browser does not trust, as it would not a cluster's own. */
  static final String HOST = "ringcache.test";

  private ChromeDriver driver;

  @Override
  public void beforeAll(ExtensionContext context) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(onPath("chromium"))
            .addArguments(
                "--headless",
                "--window-size=1280,1400",
                "--disable-gpu",
                "--disable-dev-shm-usage",
                "--disable-quic",
                "--no-first-run",
                "--no-proxy-server",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP "
                    + HOST
                    + " 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setCapability(
        ChromeOptions.LOGGING_PREFS, Map.of(LogType.BROWSER, Level.WARNING.getName()));
    // With both programs named, Selenium downloads nothing.
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(onPath("chromedriver")).build(),
            options);
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    List<String> errors = loggedErrors();
    if (context.getExecutionException().isPresent() || !errors.isEmpty()) {
      Path picture = Path.of("target", context.getRequiredTestMethod().getName() + ".png");
      Files.write(picture, driver.getScreenshotAs(OutputType.BYTES));
    }
    driver.get("about:blank");
    assertThat(errors).as("the browser's log").isEmpty();
  }

  @Override
  public void afterAll(ExtensionContext context) {
    if (driver != null) {
      driver.quit();
    }
  }

  void open(String hostAndPort) {
    driver.get("http://" + hostAndPort + "/ui");
  }

  /** What was logged since the last call. A refused call is logged too, and is no fault. */
  List<String> loggedErrors() {
    return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
        .map(LogEntry::getMessage)
        .filter(line -> !line.contains("Failed to load resource") || line.contains("/ui/"))
        .toList();
  }

  /** Waits until the visible text of what the selector matches contains each of these. */
  void see(String selector, String... parts) {
    eventually().untilAsserted(() -> assertThat(text(selector)).as(selector).contains(parts));
  }

  /** Read in one step, since the page may redraw between two. */
  String text(String selector) {
    return (String)
        run(
            """
            return [...document.querySelectorAll(arguments[0])].filter(it => it.checkVisibility())
                .map(it => it.innerText ?? it.textContent).join("\\n").replaceAll("\\t", " ")""",
            selector);
  }

  void click(String selector) {
    find(selector).click();
  }

  /** Replaces what a field holds. */
  void type(String selector, CharSequence... keys) {
    find(selector).clear();
    find(selector).sendKeys(keys);
  }

  /** Fills a field at once; typing takes some milliseconds a key. */
  void paste(String selector, String text) {
    run("arguments[0].value = arguments[1]; arguments[0].focus()", find(selector), text);
  }

  /** Types into whatever has the focus. */
  void press(CharSequence... keys) {
    new Actions(driver).sendKeys(keys).perform();
  }

  /** Presses Tab until the control that a screen reader calls this has the focus. */
  void tabTo(String name) {
    for (int presses = 0; presses < 40 && !focus().equals(name); presses++) {
      press(Keys.TAB);
    }
    assertThat(focus()).isEqualTo(name);
  }

  String focus() {
    return driver.switchTo().activeElement().getAccessibleName().strip();
  }

  Object run(String script, Object... arguments) {
    return driver.executeScript(script, arguments);
  }

  /** Takes a width of 0 for the window's own. */
  void setWidth(int pixels) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", pixels, "height", 0, "deviceScaleFactor", 1, "mobile", false));
  }

  private WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  private static File onPath(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst()
        .orElseThrow(() -> new AssertionError(program + " is not on the PATH; see .ci/run"));
  }
}
