<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.ringcache</groupId>
    <artifactId>ringcache-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>ringcache-cli</artifactId>
  <description>The ringcache command, the runnable jar, and the tests of whole clusters.</description>

  <properties>
    <!-- Tests that need more than a JDK. The profiles below let them in. -->
    <excluded.tools>**/*ToolsIT.java</excluded.tools>
    <!-- They would take mvn verify past five minutes, so they run with the tools. -->
    <excluded.long>**/HistoryIT.java,**/MembershipIT.java,**/RestartIT.java,**/NodeFaultIT.java</excluded.long>
    <excluded.docker>**/*DockerIT.java</excluded.docker>
    <excluded.upgrade>**/*UpgradeIT.java</excluded.upgrade>
    <!-- Where .ci/build-release puts the last release. -->
    <release.directory>${project.basedir}/../target/release</release.directory>
  </properties>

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
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-client</artifactId>
    </dependency>
    <dependency>
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-readthrough</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.ringcache</groupId>
      <artifactId>ringcache-simulation</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.squareup.okhttp3</groupId>
      <artifactId>okhttp-tls</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>redis.clients</groupId>
      <artifactId>jedis</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.lettuce</groupId>
      <artifactId>lettuce-core</artifactId>
      <version>7.9.0.RELEASE</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.springframework.data</groupId>
      <artifactId>spring-data-redis</artifactId>
      <version>4.2.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.seleniumhq.selenium</groupId>
      <artifactId>selenium-chrome-driver</artifactId>
      <version>4.53.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.networknt</groupId>
      <artifactId>json-schema-validator</artifactId>
      <!-- The last line that uses Jackson 2. -->
      <version>2.0.8</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.swagger.parser.v3</groupId>
      <artifactId>swagger-parser-v3</artifactId>
      <version>2.1.49</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers</artifactId>
      <version>2.0.5</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.fabric8</groupId>
      <artifactId>kubernetes-client-api</artifactId>
      <version>7.9.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>shade</goal>
            </goals>
            <configuration>
              <outputFile>${project.build.directory}/ringcache.jar</outputFile>
              <createDependencyReducedPom>false</createDependencyReducedPom>
              <filters>
                <filter>
                  <artifact>*:*</artifact>
                  <excludes>
                    <exclude>**/module-info.class</exclude>
                    <exclude>META-INF/MANIFEST.MF</exclude>
                    <exclude>META-INF/maven/io.netty/netty-transport-native-epoll/*</exclude>
                    <exclude>META-INF/INDEX.LIST</exclude>
                    <!-- dnsjava offers to replace the JVM's resolver; only discovery uses it. -->
                    <exclude>META-INF/services/*.spi.InetAddressResolverProvider</exclude>
                    <exclude>META-INF/services/*.NameServiceDescriptor</exclude>
                    <exclude>META-INF/io.netty.versions.properties</exclude>
                  </excludes>
                </filter>
              </filters>
              <transformers>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ManifestResourceTransformer">
                  <mainClass>io.ringcache.cli.Main</mainClass>
                  <manifestEntries>
                    <Implementation-Version>${project.version}</Implementation-Version>
                    <Multi-Release>true</Multi-Release>
                    <!-- Netty's epoll transport; from Java 24 the JVM warns without this. -->
                    <Enable-Native-Access>ALL-UNNAMED</Enable-Native-Access>
                  </manifestEntries>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ServicesResourceTransformer"/>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                  <resource>META-INF/LICENSE</resource>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                  <resource>META-INF/NOTICE</resource>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                  <resource>META-INF/LICENSE.md</resource>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                  <resource>META-INF/LICENSE.txt</resource>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                  <resource>META-INF/NOTICE.md</resource>
                </transformer>
              </transformers>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <includes>
            <include>**/*IT.java</include>
          </includes>
          <excludes>
            <exclude>${excluded.tools}</exclude>
            <exclude>${excluded.docker}</exclude>
            <exclude>${excluded.long}</exclude>
            <exclude>${excluded.upgrade}</exclude>
          </excludes>
          <systemPropertyVariables>
            <ringcache.jar>${project.build.directory}/ringcache.jar</ringcache.jar>
            <ringcache.clientJar>${project.basedir}/../client/target/ringcache-client-${project.version}.jar</ringcache.clientJar>
            <ringcache.released.jar>${release.directory}/ringcache.jar</ringcache.released.jar>
            <ringcache.released.clientJar>${release.directory}/ringcache-client.jar</ringcache.released.clientJar>
            <LOG_LEVEL>${test.logLevel}</LOG_LEVEL>
            <jqwik.database>${project.build.directory}/jqwik-database</jqwik.database>
            <jqwik.reporting.onlyFailures>true</jqwik.reporting.onlyFailures>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Adds the tests that need Debian's programs. Only those: -Ptools -Dit.test='*ToolsIT' -->
    <profile>
      <id>tools</id>
      <properties>
        <excluded.tools>none</excluded.tools>
        <excluded.long>none</excluded.long>
      </properties>
    </profile>
    <!-- Adds the tests that need Docker. Only those: -Pdocker -Dit.test='*DockerIT' -->
    <profile>
      <id>docker</id>
      <properties>
        <excluded.docker>none</excluded.docker>
      </properties>
    </profile>
    <!-- Adds the tests that need .ci/build-release. Only those: -Pupgrade -Dit.test='*UpgradeIT' -->
    <profile>
      <id>upgrade</id>
      <properties>
        <excluded.upgrade>none</excluded.upgrade>
      </properties>
    </profile>
  </profiles>
</project>
