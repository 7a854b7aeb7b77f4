<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.ringcache</groupId>
    <artifactId>ringcache-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>ringcache-simulation</artifactId>
  <description>A seeded simulation of a whole cluster, and the checker of its histories. It is all tests.</description>

  <dependencies>
    <dependency>
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-auxiliary</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-master</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <id>share-test-classes</id>
            <phase>package</phase>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
