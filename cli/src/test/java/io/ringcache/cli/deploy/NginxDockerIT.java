package io.ringcache.cli.deploy;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.deploy.ScriptedMaster.Conduct;
import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Ports;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.utility.MountableFile;

/** Where nginx sends a request, and when it sends it again. */
class NginxDockerIT {
  private static final String PATH = "/data/a//b%2F%25+c?ttl=5";
  private static final List<String> WRITES = List.of("PUT", "POST", "DELETE");

  private final Ports ports = new Ports();
  private final GenericContainer<?> container = new GenericContainer<>(Project.imageOf("nginx"));
  private final PublishedPort nginx = new PublishedPort(ports.reserve());
  private final List<PublishedPort> conditionals =
      List.of(nginx.with("If-Match", "\"17\""), nginx.with("If-None-Match", "*"));
  private ScriptedMaster primary;
  private ScriptedMaster standby;

  @BeforeEach
  void start() throws IOException {
    primary = new ScriptedMaster("primary", ports.reserve());
    standby = new ScriptedMaster("standby", ports.reserve());
    container
        .withNetworkMode("host")
        .withCopyToContainer(MountableFile.forHostPath(Project.ROOT.resolve("nginx")), "/nginx")
        .withEnv("PRIMARY", primary.address())
        .withEnv("STANDBY", standby.address())
        .withEnv("HTTP_LISTEN", "127.0.0.1:" + nginx.port())
        .withEnv("REDIS_LISTEN", "127.0.0.1:" + ports.reserve())
        .withEnv("MEMCACHED_LISTEN", "127.0.0.1:" + ports.reserve())
        .withCreateContainerCmdModifier(it -> it.withUser("nginx"))
        .withCommand("sh", "/nginx/start.sh")
        .start();
    eventually().until(() -> nginx.get("/nginx/health").status() == 200);
  }

  @AfterEach
  void stop() {
    container.close();
    primary.close();
    standby.close();
    ports.close();
  }

  @Test
  void readsGoToBothMastersAndWritesToThePrimaryOverKeptConnections() {
    assertThat(twentyAnswers(() -> nginx.get(PATH))).containsOnly("primary", "standby");
    assertThat(twentyAnswers(() -> nginx.post("/data/bulk/get", List.of())))
        .containsOnly("primary", "standby");
    assertThat(twentyAnswers(() -> nginx.send("PUT", PATH, "v"))).containsOnly("primary");
    assertThat(primary.connections()).isLessThan(10);
  }

  @ParameterizedTest
  @EnumSource(names = {"DIES", "REFUSES"})
  void readsAndPlainWritesAreRepeatedOnTheStandby(Conduct conduct) {
    primary.set(conduct);
    for (String method : List.of("POST", "PUT", "DELETE", "GET")) {
      assertThat(twentyAnswers(() -> nginx.send(method, PATH, "v"))).containsOnly("standby");
      assertThat(standby.requests()).last().isEqualTo(method + " " + PATH + " v");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DIES", "IS_UNSURE"})
  void aConditionalWriteThatMayHaveAppliedIsNotRepeated(Conduct conduct) {
    primary.set(conduct);
    List<Answer> answers = sendEveryConditionalWrite();
    assertThat(answers).allSatisfy(NginxDockerIT::assertOutcomeUnknown);
    assertThat(primary.requests()).hasSameSizeAs(answers);
    assertThat(standby.requests()).isEmpty();
  }

  @Test
  void aConditionalWriteThatCannotHaveAppliedGoesToTheStandby() {
    primary.set(Conduct.REFUSES);
    assertThat(sendEveryConditionalWrite()).extracting(Answer::body).containsOnly("standby");
    primary.close();
    assertThat(sendEveryConditionalWrite()).extracting(Answer::body).containsOnly("standby");
    assertThat(standby.requests()).hasSize(12).allMatch(it -> it.endsWith(" " + PATH + " v"));

    standby.set(Conduct.DIES);
    assertThat(sendEveryConditionalWrite()).allSatisfy(NginxDockerIT::assertOutcomeUnknown);
    standby.close();
    assertThat(sendEveryConditionalWrite()).allSatisfy(NginxDockerIT::assertMayBeRepeated);
  }

  @Test
  void aReadThroughIsRepeatedAfterADeathButNotAfterA503() {
    String path = "/origin/site/a//b%2F?c=d";
    primary.set(Conduct.REFUSES);
    standby.set(Conduct.REFUSES);
    assertThat(nginx.get(path).status()).isEqualTo(503);
    assertThat(primary.requests().size() + standby.requests().size()).isEqualTo(1);

    primary.set(Conduct.DIES);
    standby.set(Conduct.ANSWERS);
    assertThat(twentyAnswers(() -> nginx.get(path))).containsOnly("standby");
    assertThat(standby.requests()).last().isEqualTo("GET " + path + " ");
  }

  @Test
  void aMasterThatHangsLosesItsReadsToTheOtherButItsWritesAreNotRepeated() {
    primary.set(Conduct.HANGS);
    ExecutorService callers = Executors.newCachedThreadPool();
    CompletableFuture<Answer> plain =
        CompletableFuture.supplyAsync(() -> nginx.send("PUT", PATH, "v"), callers);
    CompletableFuture<Answer> conditional =
        CompletableFuture.supplyAsync(() -> conditionals.get(0).send("PUT", PATH, "v"), callers);
    callers.shutdown();

    eventually()
        .until(
            () ->
                nginx.get(PATH).ok().body().equals("standby")
                    && primary.requests().stream().anyMatch(it -> it.startsWith("GET")));
    assertMayBeRepeated(plain.join());
    assertOutcomeUnknown(conditional.join());
    assertThat(standby.requests()).allMatch(it -> it.startsWith("GET"));
  }

  @Test
  void afterBothMastersFailedEitherIsUsedAsSoonAsItIsBack() {
    Map.of("primary", primary, "standby", standby)
        .forEach(
            (name, master) -> {
              primary.set(Conduct.DIES);
              standby.set(Conduct.DIES);
              assertMayBeRepeated(nginx.get(PATH));
              assertMayBeRepeated(nginx.send("PUT", PATH, "v"));

              master.set(Conduct.ANSWERS);
              assertThat(twentyAnswers(() -> nginx.get(PATH))).containsOnly(name);
              assertThat(twentyAnswers(() -> nginx.send("PUT", PATH, "v"))).containsOnly(name);
            });
  }

  @Test
  void whatNginxRefusesItselfIsExplainedInJson() {
    String tooLong = "x".repeat(17 << 10);
    assertRefusal(nginx.get("/data/a%00b"), 400, "?key=");
    assertRefusal(nginx.get("/data/" + tooLong), 414, "URL");
    assertRefusal(nginx.with("X-Long", tooLong).get(PATH), 431, "header");
    assertRefusal(conditionals.get(0).send("PUT", PATH, "x".repeat(33 << 20)), 413, "body");
  }

  private List<Answer> sendEveryConditionalWrite() {
    return conditionals.stream()
        .flatMap(front -> WRITES.stream().map(method -> front.send(method, PATH, "v")))
        .toList();
  }

  private static List<String> twentyAnswers(Supplier<Answer> request) {
    return Stream.generate(request).limit(20).map(answer -> answer.ok().body()).toList();
  }

  private static void assertOutcomeUnknown(Answer answer) {
    assertRefusal(answer, 503, "may or may not");
    assertThat(answer.header("Retry-After")).isEmpty();
  }

  private static void assertMayBeRepeated(Answer answer) {
    assertRefusal(answer, 503, "try again");
    assertThat(answer.header("Retry-After")).hasValue("1");
  }

  private static void assertRefusal(Answer answer, int status, String cause) {
    assertThat(answer.status()).as("%s", answer).isEqualTo(status);
    assertThat(answer.header("Content-Type")).hasValue("application/json");
    assertThat(answer.error()).contains(cause);
  }
}
