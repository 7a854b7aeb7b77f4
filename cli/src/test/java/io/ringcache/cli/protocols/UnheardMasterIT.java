package io.ringcache.cli.protocols;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A master beside one that has not said whether it can read compressed values. */
class UnheardMasterIT {
  @RegisterExtension final LocalCluster cluster = new LocalCluster();

  @Test
  void aMasterCompressesOnlyOnceTheOtherHasSaidThatItExpands() {
    cluster.withNodes(1).launch(List.of(cluster.node(1), cluster.first()));
    Caller first = cluster.first().http();
    eventually().until(() -> first.get("/cluster").body().contains("unreachable"));
    assertThat(first.metric("master_compression_active")).isZero();

    cluster.second().start();
    eventually().until(() -> first.metric("master_compression_active") == 1);
  }
}
