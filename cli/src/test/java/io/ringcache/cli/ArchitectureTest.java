package io.ringcache.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.javalin.config.JavalinConfig;
import io.ringcache.common.http.HttpServer;
import java.nio.file.Path;
import org.eclipse.jetty.server.Request;
import org.junit.jupiter.api.Test;

/** Which code may know which. */
class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .withImportOption(location -> !location.contains("-tests.jar"))
          .importPackages("io.ringcache");

  @Test
  void modulesUseOnlyThoseBelowThem() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .ensureAllClassesAreContainedInArchitecture()
        .layer("common")
        .definedBy("io.ringcache.common..")
        .layer("auxiliary")
        .definedBy("io.ringcache.auxiliary..")
        .layer("cache")
        .definedBy("io.ringcache.cache..")
        .layer("readthrough")
        .definedBy("io.ringcache.readthrough..")
        .layer("master")
        .definedBy("io.ringcache.master..")
        .layer("client")
        .definedBy("io.ringcache.client..")
        .layer("cli")
        .definedBy("io.ringcache.cli..")
        .whereLayer("common")
        .mayNotAccessAnyLayer()
        .whereLayer("client")
        .mayNotAccessAnyLayer()
        .whereLayer("auxiliary")
        .mayOnlyAccessLayers("common")
        .whereLayer("cache")
        .mayOnlyAccessLayers("common")
        .whereLayer("readthrough")
        .mayOnlyAccessLayers("common", "cache")
        .whereLayer("master")
        .mayOnlyAccessLayers("common", "cache", "readthrough")
        .check(PRODUCT);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("io.ringcache.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void thePartsOfTheMasterMeetOnlyWhereTheyMust() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("protocol")
        .definedBy("..master.protocol..")
        .layer("data")
        .definedBy("..master.data..")
        .layer("control")
        .definedBy("..master.control..")
        .layer("wiring")
        .definedBy("io.ringcache.master")
        .whereLayer("protocol")
        .mayNotAccessAnyLayer()
        .whereLayer("data")
        .mayNotAccessAnyLayer()
        .whereLayer("control")
        .mayOnlyAccessLayers("data")
        .check(PRODUCT);
  }

  @Test
  void theProtocolsDoNotKnowTheRing() {
    noClasses()
        .that()
        .resideInAnyPackage("..master.protocol..", "io.ringcache.cache..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..common.ring..", "..common.view..", "..common.link..")
        .check(PRODUCT);
  }

  @Test
  void whatReportsOnTheClusterDecidesNothing() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..control.agreement..",
            "..control.detection..",
            "..control.planning..",
            "..control.routing..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..control.reporting..")
        .check(PRODUCT);
  }

  /** The client's {@code Entry} is the server's, as a user sees it. */
  @Test
  void noTwoClassesShareAName() {
    assertThat(
            PRODUCT.stream()
                .filter(JavaClass::isTopLevelClass)
                .map(JavaClass::getSimpleName)
                .filter(name -> !name.equals("package-info") && !name.equals("Entry")))
        .doesNotHaveDuplicates();
  }

  @Test
  void everyPackageIsDescribed() {
    assertThat(PRODUCT.stream().map(JavaClass::getPackageName).distinct())
        .allSatisfy(
            name ->
                assertThat(
                        Path.of(
                            "..",
                            name.split("\\.", -1)[2],
                            "src/main/java",
                            name.replace('.', '/'),
                            "package-info.java"))
                    .exists());
  }

  /** A shortcut is in no list of routes. Declare its route too, so that OpenApiIT sees it. */
  @Test
  void onlyThoseThatDeclareTheirRoutesTakeShortcuts() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.(DataRoutes|ReadThrough)")
        .should()
        .callMethod(HttpServer.class, "addShortcut", JavalinConfig.class, Request.Handler.class)
        .check(PRODUCT);
  }

  @Test
  void theOperatorsCommandsKnowNoServer() {
    noClasses()
        .that()
        .resideInAnyPackage("..cli.operator..", "..cli.terminal..", "..cli.transfer..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.ringcache.master..", "io.ringcache.auxiliary..")
        .check(PRODUCT);
  }

  @Test
  void packagesAreNamedForWhatTheyHold() {
    noClasses()
        .should()
        .resideInAnyPackage("..util..", "..utils..", "..impl..", "..manager..")
        .check(PRODUCT);
  }
}
