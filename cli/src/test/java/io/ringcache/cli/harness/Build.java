package io.ringcache.cli.harness;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.ClassArchiveRun;
import java.nio.file.Path;

/** The jars of one version of Ringcache. Asking for one that is missing fails the test. */
public enum Build {
  CURRENT("ringcache", "mvn verify", ClassArchiveRun.class.getName()),
  RELEASED("ringcache.released", ".ci/build-release", "io.ringcache.cli.Rehearsal");

  /** The main class of the short run from which the JVM archives classes. */
  final String archivingClass;

  private final String propertyPrefix;
  private final String builder;

  Build(String propertyPrefix, String builder, String archivingClass) {
    this.archivingClass = archivingClass;
    this.propertyPrefix = propertyPrefix;
    this.builder = builder;
  }

  /** The runnable jar, which also holds the libraries that the client needs. */
  public Path jar() {
    return file("jar");
  }

  public Path clientJar() {
    return file("clientJar");
  }

  private Path file(String property) {
    String name = System.getProperty(propertyPrefix + "." + property);
    Path file = Path.of(requireNonNull(name, "run with mvn verify")).normalize();
    assertThat(file).as("a jar that %s builds", builder).isRegularFile();
    return file;
  }
}
