package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.master.control.reporting.ClusterReport;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Masters are added, replaced and taken away, and processes of two feature levels meet. */
@ExtendWith(QuietLogs.class)
class MasterChangesTest {
  private static final Bytes KEY = Bytes.utf8("k");

  @Test
  void aMasterThatLearntOfItsPeerStillNeedsAQuorumAfterARestart() {
    Script script = new Script(Script.shape(1, 3));
    MasterHost first = script.master();
    MasterHost second = addSecondMaster(script);
    script.put("k", "old");
    script.world.cut(first, second);
    script.world.cut(second, first);
    first.crash();
    first.start();
    script.world.runFor(10_000);

    script.world.split(List.of(first, script.owners("k").get(0)), true);
    script.world.runFor(10_000);
    script.await(second.write(Script.change("k", "new"), Condition.ALWAYS));

    assertThatThrownBy(() -> script.await(first.read(KEY, 100))).hasMessageContaining("no quorum");
  }

  @Test
  void aLoneMastersHotKeysAreNotStaleWhenASecondJoins() {
    for (int delayMillis = 0; delayMillis < 250; delayMillis += 50) {
      Script script = new Script(Script.shape(1, 3).withHotKeys());
      MasterHost first = script.master();
      MasterHost second = script.cluster.newMasterBeside(first);
      script.world.cut(second, first);
      script.world.after(delayMillis, second::start);
      script.world.after(2_000, script.world::healNetwork);
      script.put("k", "0");
      for (int i = 1; script.world.nowMillis() < 20_000 && i < 30; ) {
        String written = "" + i;
        script.get("k");
        if (second.isRunning() && second.report().ready()) {
          script.await(second.write(Script.change("k", written), Condition.ALWAYS));
          assertThat(script.get("k")).isEqualTo(written);
          i++;
        }
        script.world.runFor(5);
      }
      assertThat(script.get("k")).isEqualTo("29");
      assertThat(first.hotKeys().hits()).isPositive();
    }
  }

  @Test
  void aThirdMasterIsKeptOutAndSaysWhyUntilThereIsAPlaceForIt() {
    Script script = new Script(Shape.USUAL);
    MasterHost standby = script.cluster.standby();
    MasterHost primary = script.cluster.primary().orElseThrow();
    MasterHost third = script.cluster.newMasterBeside(standby);
    long epoch = primary.report().epoch();
    script.put("k", "v");

    third.start();
    script.world.runFor(60_000);

    assertThat(primary.report().epoch()).isEqualTo(epoch);
    assertThat(third.report().ready()).isFalse();
    assertThat(third.report().problems())
        .singleElement()
        .asString()
        .contains("two masters", "master0", "master1");
    assertThatThrownBy(() -> script.await(third.read(KEY, 100))).hasMessageContaining("kept out");

    script.world.retire(primary);
    script.cluster.masters.set(script.cluster.masters.indexOf(primary), third);
    script.cluster.awaitHealth();
    assertThat(script.await(third.read(KEY, 100))).isPresent();
  }

  @Test
  void aPeerThatNobodyConfiguredIsForgottenOnceItIsGone() {
    Script script = new Script(Script.shape(1, 2));
    MasterHost second = addSecondMaster(script);

    script.world.retire(second);
    script.cluster.masters.remove(second);
    script.world.runFor(40_000);

    assertThat(script.master().report().masters()).hasSize(1);
    script.node(0).crash();
    assertThat(script.put("k", "v").applied()).isTrue();
  }

  @Test
  void aPeerThatAnswersIsKeptHoweverShortReplaceAfterIs() {
    Script script = new Script(new Shape(1, 2, 2, Shape.NO_EVICTION, 0, 64 << 20));

    MasterHost second = addSecondMaster(script);

    assertThat(script.await(second.write(Script.change("k", "v"), Condition.ALWAYS)).applied())
        .isTrue();
  }

  @Test
  void aLoneMasterAtANewAddressTakesOverThoughANodeIsDead() {
    Script script = new Script(Script.shape(1, 3));
    List<String> keys = script.fill(20);
    script.world.retire(script.cluster.masters.remove(0));
    script.node(0).crash();

    MasterHost moved = script.cluster.newMasterBeside(null);
    script.cluster.masters.add(moved);
    moved.start();
    script.awaitStatus(ClusterReport.DEGRADED);

    script.assertAllRead(keys);
    assertThat(moved.report().masters()).hasSize(1);
  }

  @Test
  void mastersThatCannotHearEachOtherStillPickDifferentVersions() {
    Script script = new Script(Shape.USUAL);
    for (MasterHost master : script.cluster.masters) {
      script.world.cut(
          master, script.cluster.masters.get(1 - script.cluster.masters.indexOf(master)));
      master.random = () -> script.world.random.nextLong() << 16;
      master.crash();
      master.start();
    }
    script.world.runFor(20_000);

    assertThat(script.cluster.masters)
        .map(
            it ->
                script.await(it.write(Script.change("k", "v"), Condition.ALWAYS)).version()
                    & Versions.TAG_MASK)
        .doesNotHaveDuplicates();
  }

  @Test
  void processesThatAreTooOldForTheLevelAreKeptOut() {
    Script script = new Script(Shape.USUAL);
    MasterHost primary = script.cluster.primary().orElseThrow();
    MasterHost standby = script.cluster.standby();
    NodeHost node = script.cluster.newNode();
    node.levels = FeatureLevels.FIRST;
    standby.levels = FeatureLevels.FIRST;

    node.start();
    standby.crash();
    standby.start();
    script.world.runFor(20_000);

    assertThat(primary.report().level()).isEqualTo(FeatureLevels.CURRENT.highest());
    assertThat(primary.report().problems()).hasSize(2).allMatch(it -> it.contains("feature level"));
    assertThat(standby.report().problems()).anyMatch(it -> it.contains("feature level"));
    assertThat(standby.report().ready()).isFalse();
    assertThat(node.agent().view()).isNull();
    assertThat(script.await(primary.write(Script.change("k", "v"), Condition.ALWAYS)).applied())
        .isTrue();
  }

  private static MasterHost addSecondMaster(Script script) {
    MasterHost second = script.cluster.newMasterBeside(script.master());
    script.cluster.masters.add(second);
    second.start();
    script.cluster.awaitHealth();
    return second;
  }
}
