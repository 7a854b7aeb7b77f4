<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.ringcache</groupId>
    <artifactId>ringcache-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>ringcache-cli</artifactId>
  <description>The ringcache command, the runnable jar, and the tests of whole clusters.</description>

  <dependencies>
    <dependency>
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-auxiliary</artifactId>
    </dependency>
    <dependency>
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-master</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
