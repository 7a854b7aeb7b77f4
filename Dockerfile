FROM maven:3.9.16-eclipse-temurin-25 AS build
WORKDIR /source
COPY . .
RUN mvn -B -q -Dmaven.test.skip=true package

FROM eclipse-temurin:25-jre
# A new volume takes its owner from the folder that it is mounted on.
RUN groupadd --gid 10001 ringcache \
 && useradd --no-log-init --uid 10001 --gid 10001 ringcache \
 && install -d -o ringcache -g ringcache /data /secrets

# The launcher brings the JVM's flags. With no sources beside it, it builds nothing, and it ends in
# exec, so the JVM is process 1 and gets SIGTERM.
COPY --from=build /source/cli/target/ringcache.jar /opt/ringcache/cli/target/
COPY bin/ringcache /opt/ringcache/bin/
# Its first run of a server command archives the classes, which halves every later start.
RUN ln -s /opt/ringcache/bin/ringcache /usr/local/bin/ \
 && ringcache dev --version \
 && chmod -R a+rX /opt/ringcache

USER 10001:10001
ENV BIND=0.0.0.0 DATA_DIR=/data
HEALTHCHECK --interval=30s --timeout=10s --start-period=2m CMD ["ringcache", "health", "--ready"]
ENTRYPOINT ["ringcache"]
CMD ["--help"]
