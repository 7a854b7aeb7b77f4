<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.ringcache</groupId>
    <artifactId>ringcache-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>ringcache-master</artifactId>
  <description>The master: the protocols, the data path and the control of the cluster.</description>

  <dependencies>
    <dependency>
      <groupId>dnsjava</groupId>
      <artifactId>dnsjava</artifactId>
    </dependency>
    <dependency>
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-readthrough</artifactId>
    </dependency>
    <dependency>
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-cache</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
