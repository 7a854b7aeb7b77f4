package io.ringcache.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.javalin.config.JavalinConfig;
import io.ringcache.common.http.HttpServer;
import org.eclipse.jetty.server.Request;
import org.junit.jupiter.api.Test;

/** Which code may know which. */
class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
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
        .whereLayer("master")
        .mayOnlyAccessLayers("common")
        .check(PRODUCT);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("io.ringcache.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void frontDoorsDoNotKnowTheRing() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..master.http..", "..master.redis..", "..master.memcached..", "..master.wire..")
        .and()
        .haveNameNotMatching(".*\\.ClusterRoutes(\\$.*)?")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "..common.ring..", "..common.view..", "..common.link..", "..master.membership..")
        .check(PRODUCT);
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
