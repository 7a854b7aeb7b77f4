package io.ringcache.cli.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpServer;
import io.ringcache.auxiliary.Node;
import io.ringcache.cli.embedded.EmbeddedCluster;
import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Ports;
import io.ringcache.common.http.Json;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import io.swagger.v3.parser.OpenAPIV3Parser;
import io.swagger.v3.parser.core.models.SwaggerParseResult;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code /openapi.json} against the routes and the answers of a real master. */
class OpenApiIT {
  private static final String EXAMPLE_NODE = "aux4:3004";
  private static final Ports ports = new Ports();

  private static HttpServer shop;
  private static EmbeddedCluster cluster;
  private static Node node;
  private static Master master;
  private static String nowhere;
  private static String document;
  private static Description description;
  private static Inspector admin;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    nowhere = "127.0.0.1:" + ports.reserve();
    shop = startShop();
    String origins =
        "shop=http://127.0.0.1:%d,dead=http://%s".formatted(shop.getAddress().getPort(), nowhere);
    // Each token is named for its security scheme.
    cluster =
        new EmbeddedCluster(
            folder,
            "API_TOKEN=apiToken",
            "ADMIN_TOKEN=adminToken",
            "MAX_VALUE_SIZE=1k",
            "ORIGINS=" + origins);
    node = cluster.node("a");
    master = cluster.master("AUX_SERVERS=" + node.address());
    document = cluster.call(master.address(), "GET /openapi.json", "", "").body();
    description = new Description(Json.MAPPER.readTree(document));
    admin = new Inspector(description, master.address(), "adminToken");
  }

  @BeforeEach
  void awaitHealth() {
    cluster.awaitNodes(master, "a");
  }

  @AfterAll
  static void stop() {
    cluster.close();
    shop.stop(0);
    ports.close();
  }

  @Test
  void itIsValidOpenApiAndItsExamplesFitTheirSchemas() {
    SwaggerParseResult parsed = new OpenAPIV3Parser().readContents(document, null, null);
    assertThat(parsed.getMessages()).isEmpty();

    assertThat(description.typedParts()).isNotEmpty();
    for (JsonNode part : description.typedParts()) {
      for (JsonNode example : Description.examplesOf(part)) {
        assertThat(description.faultsOf(example, part)).as("%s", example).isEmpty();
      }
    }
    for (DescribedOperation operation : description.operations()) {
      assertThat(operation.node().at("/responses/200/content"))
          .as("the examples of %s", operation)
          .anyMatch(media -> !Description.examplesOf(media).isEmpty());
    }
  }

  @Test
  void itDescribesEveryPublicRouteAndNoOther() {
    assertThat(description.operations())
        .map(operation -> shapeOf(operation.toString()))
        .containsExactlyInAnyOrderElementsOf(
            master.routes().stream()
                .filter(route -> !route.startsWith("HEAD ") && !route.contains(" /internal/"))
                .map(OpenApiIT::shapeOf)
                .toList());
  }

  /** Shortcuts cannot be listed, so they are tried. ArchitectureTest says who may have one. */
  @Test
  void noShortcutServesAMethodThatIsNotDescribed() {
    for (DescribedOperation operation : description.operations()) {
      for (String method : List.of("GET", "POST", "PUT", "DELETE", "PATCH")) {
        OperationCall request = harmless(operation).withMethod(method);
        if (description.operations().stream()
            .noneMatch(it -> it.method().equals(method) && takes(it, request))) {
          Answer answer = admin.send(request);
          assertThat(answer.status()).as("%s", request).isEqualTo(405);
          assertThat(answer.header("Allow").orElseThrow()).contains(operation.method());
        }
      }
    }
  }

  @Test
  void everyExampleRequestSucceeds() {
    Address spare = cluster.node("spare").address();
    for (DescribedOperation operation : description.operations()) {
      assertThat(operation.examples()).as("the examples of %s", operation).isNotEmpty();
      for (OperationCall request : operation.examples()) {
        admin.expect(200, example("POST /data"));
        admin.expect(200, request.replacing(EXAMPLE_NODE, spare));
        if (request.method().equals("GET")) {
          assertThat(admin.send(request.withMethod("HEAD")).status()).isEqualTo(200);
        }
      }
    }
  }

  @Test
  void eachOperationTakesTheTokensThatItNames() {
    for (DescribedOperation operation : description.operations()) {
      for (String token : List.of("wrong", "apiToken")) {
        Answer answer = admin.check(harmless(operation).with("Authorization", "Bearer " + token));
        assertThat(answer.status() != 401)
            .as("%s opens to %s", operation, token)
            .isEqualTo(operation.opensTo(token));
      }
    }
  }

  @Test
  void badRequestsAreRefusedAsDescribed() {
    for (DescribedOperation operation : description.operations()) {
      OperationCall request = harmless(operation);
      if (!operation.method().equals("GET")) {
        admin.expect(403, request.with("Sec-Fetch-Site", "cross-site"));
      }
      if (operation.hasBody()) {
        admin.expect(415, request.with("Content-Encoding", "br"));
        admin.expect(400, request.with("Content-Encoding", "gzip"));
        admin.check(request.withBody("{"));
      }
      if (operation.node().path("parameters").findValuesAsText("name").contains("If-Match")) {
        admin.expect(412, request.with("If-Match", "nonsense"));
      }
    }
    admin.expect(413, example("PUT /data/{key}").withBody("x".repeat(2000)));
    admin.expect(400, example("GET /data").withTarget("/data"));
    admin.expect(400, example("GET /keys").withTarget("/keys?cursor=x"));
    admin.expect(404, example("GET /ui/{file}").replacing("main", "absent"));
  }

  @Test
  void theOtherAnswersAboutKeysAreAsDescribed() {
    admin.expect(200, description.operation("POST /data").examples().get(1));
    OperationCall read = example("GET /data/{key}").replacing("user:1", "blob");

    admin.expect(200, read);
    admin.expect(200, read.withTarget("/data/blob?raw"));
    admin.expect(304, read.with("If-None-Match", "*"));
    admin.expect(200, example("POST /entries/get").replacing("user:1", "blob"));
    admin.expect(422, example("POST /data/bulk/get").replacing("user:1", "blob"));
    admin.expect(404, read.replacing("blob", "absent"));
    admin.expect(404, example("DELETE /data/{key}").replacing("user:1", "absent"));
  }

  @Test
  void theOtherAnswersAboutOriginsAreAsDescribed() {
    OperationCall read = example("GET /origin/{name}/{path}");

    admin.expect(200, read);
    admin.expect(206, read.with("Range", "bytes=0-2"));
    admin.expect(304, read.with("If-None-Match", "\"v1\""));
    admin.expect(400, read.replacing("prices.txt", "..%2Fprices.txt"));
    admin.expect(404, read.replacing("shop", "shoe"));
    admin.expect(416, read.with("Range", "bytes=100-"));
    admin.expect(502, read.replacing("shop", "dead"));
  }

  @Test
  void theOtherAnswersAboutNodesAreAsDescribed(@TempDir Path twin) {
    OperationCall add = description.operation("POST /nodes").example();
    OperationCall remove = description.operation("DELETE /nodes/{addr}").example();

    admin.expect(502, add.replacing(EXAMPLE_NODE, nowhere));
    admin.expect(400, remove.replacing(EXAMPLE_NODE, "no-port"));
    admin.expect(404, remove.replacing(EXAMPLE_NODE, nowhere));
    admin.expect(409, remove.replacing(EXAMPLE_NODE, node.address()));
    admin.expect(409, add.replacing(EXAMPLE_NODE, cluster.node("a", "DATA_DIR=" + twin).address()));
  }

  @Test
  void aMasterWithNoNodesAnswersAsDescribed() {
    Inspector lonely =
        new Inspector(
            description, cluster.master("AUX_SERVERS=" + nowhere).address(), "adminToken");

    assertThat(
            description.operations().parallelStream()
                .map(it -> lonely.check(harmless(it)).status()))
        .contains(200, 503);
  }

  @Test
  void anAnswerThatDiffersIsNoticed() {
    DescribedOperation role = description.operation("GET /role");
    Answer real = admin.check(role.example());

    for (String body : List.of("{}", "{\"role\":\"king\"}", "{\"role\":\"primary\",\"new\":1}")) {
      assertThat(admin.faultsOf(role, new Answer(200, real.headers(), body))).as(body).isNotEmpty();
    }
    assertThat(admin.faultsOf(role, new Answer(201, real.headers(), real.body()))).isNotEmpty();
    assertThat(
            admin.faultsOf(
                role, new Answer(200, admin.send(example("POST /data")).headers(), real.body())))
        .containsExactly("the header etag is not described");
  }

  private static HttpServer startShop() throws IOException {
    byte[] prices = "tea 3.50\n".getBytes(UTF_8);
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/prices.txt",
        exchange -> {
          try (exchange) {
            exchange.getResponseHeaders().add("Cache-Control", "max-age=600");
            exchange.getResponseHeaders().add("ETag", "\"v1\"");
            exchange.sendResponseHeaders(200, prices.length);
            exchange.getResponseBody().write(prices);
          }
        });
    server.start();
    return server;
  }

  private static OperationCall example(String operation) {
    return harmless(description.operation(operation));
  }

  /** Its example, naming a node on this machine that is not there. */
  private static OperationCall harmless(DescribedOperation operation) {
    return operation.example().replacing(EXAMPLE_NODE, nowhere);
  }

  private static boolean takes(DescribedOperation operation, OperationCall request) {
    return request.target().matches(operation.path().replaceAll("\\{\\w+}", ".+") + "(\\?.*)?");
  }

  /** Parameters that follow each other are one wildcard to the router. */
  private static String shapeOf(String route) {
    return route.replaceAll("\\{.*}", "*");
  }
}
