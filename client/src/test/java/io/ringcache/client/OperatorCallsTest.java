package io.ringcache.client;

import static io.ringcache.client.MockMaster.error;
import static io.ringcache.client.MockMaster.hangUp;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.client.KeyspaceClient.Imported;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OperatorCallsTest {
  @AutoClose final MockMaster master = new MockMaster();
  @AutoClose final RingcacheClient client = RingcacheClient.builder(master.url()).build();

  @Test
  void aStatusOfAnotherReleaseIsReadWithoutWhatItLacksOrAdds() {
    master.answers(json("{'status':'healthy','new':1,'nodes':[{'id':'a','entries':7}]}"));

    ClusterStatus status = client.cluster().status();

    assertThat(status.problems()).isEmpty();
    assertThat(status.nodes())
        .containsExactly(new ClusterStatus.Node("a", "", "", "", 0, 0, 7, 0, 0, 0, 0, 0, 0, ""));
  }

  @Test
  void anotherServersJsonIsNoStatus() {
    master.answers(json("{'status':'healthy'}"), json("{'status':'healthy'}"));

    assertThatThrownBy(client.cluster()::status).hasMessageContaining("is not a master's");
  }

  @Test
  void aNodeThatDoesNotAnswerIsNotTriedAgainAndChangesNothing() {
    master.answers(error(502, "no node of this cluster answers at a:1"));

    assertThatThrownBy(() -> client.cluster().addNode("a:1"))
        .isInstanceOfSatisfying(
            RingcacheException.class, it -> assertThat(it.isOutcomeUnknown()).isFalse());
    assertThat(master.requests()).isOne();
  }

  @Test
  void aListingFetchesPagesAsItGoesAndOutlastsEmptyPagesAndLostAnswers() {
    master.answers(
        json("{'keys':[{'key':'a'}],'cursor':'7'}"),
        hangUp(),
        json("{'keys':[],'cursor':'8'}"),
        json("{'keys':[{'key':'/w==','key_encoding':'base64'}],'cursor':'0'}"));

    Iterator<Key> keys = client.keyspace().keys(new byte[0]).iterator();

    assertThat(keys.next()).isEqualTo(Key.of("a"));
    assertThat(master.requests()).isOne();
    assertThat(keys).toIterable().containsExactly(Key.of(new byte[] {-1}));
  }

  @Test
  void anExportAsksAgainForTheKeysThatWereNotAnswered() throws InterruptedException {
    master.answers(
        json("{'keys':[{'key':'a'},{'key':'gone'},{'key':'c'}],'cursor':'0'}"),
        json("{'entries':[{'key':'a','value':'1'}],'answered':2}"),
        json("{'entries':[{'key':'c','value':'3'}],'answered':1}"));

    assertThat(client.keyspace().export(new byte[0]).map(Item::key))
        .containsExactly(Key.of("a"), Key.of("c"));

    master.nextRequest();
    master.nextRequest();
    assertThat(master.nextRequest().getBody().utf8())
        .isEqualTo("[{\"key\":\"Yw==\",\"key_encoding\":\"base64\"}]");
  }

  @Test
  void anImportGoesInBoundedBatchesAndALargeValueGoesAloneAndRaw() throws InterruptedException {
    Item small = Item.of(Key.of("k"), new byte[1]);
    List<Item> items = new ArrayList<>(Collections.nCopies(1002, small));
    items.add(Item.of(Key.of(new byte[] {-1, ' '}), new byte[2 << 20]).withFlags(7));
    master.answers(json("{'expired':1}"), json("{'expired':0}"), json("{'expired':0}"));
    List<Imported> progress = new ArrayList<>();

    client.keyspace().importAll(items.iterator(), progress::add);

    assertThat(progress)
        .containsExactly(new Imported(999, 1), new Imported(1001, 1), new Imported(1002, 1));
    master.nextRequest();
    master.nextRequest();
    assertThat(master.nextRequest().getTarget()).isEqualTo("/entries?key=%FF%20&flags=7");
  }

  private static MockResponse.Builder json(String singleQuoted) {
    return new MockResponse.Builder().body(singleQuoted.replace('\'', '"'));
  }
}
