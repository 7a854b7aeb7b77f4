package io.ringcache.master.control.discovery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NodeListParserTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          ['a:1', 'http://B:2/', 'a:1']                                              | {a:1=, b:2=}
          {'peers':['a:1','[::1]:2'],'more':1}                                       | {a:1=, [::1]:2=}
          [{'targets':['a:1'],'labels':{'az':'x'}},{'targets':['b:2']}]              | {a:1=x, b:2=}
          [{'targets':['a:1'],'labels':{'az':null,'availability_zone':'y'}}]         | {a:1=y}
          [{'ServiceAddress':'a','Address':'b','ServicePort':1}]                     | {a:1=}
          [{'ServiceAddress':'','Address':'::1','ServicePort':1,'NodeMeta':{'zone':'z'}}] | {[::1]:1=z}
          \uFEFF['a:1']                                                              | {a:1=}
          []                                                                         | {}
          """)
  void readsEachFormWithItsZones(String body, String nodes) throws IOException {
    assertThat(parse(body)).hasToString(nodes);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          ['a:1','b']                                      | 'b' is not host:port
          ['a:1',null]                                     | an item is not
          ['a:1',                                          | broken JSON at line 1
          <html>                                           | broken JSON
          ``                                               | no list
          {'error':'busy'}                                 | no list
          [{'targets':'a:1'}]                              | no list
          [{'ServiceAddress':'a','ServicePort':0}]         | port 0
          [{'targets':['a:1'],'labels':{'az':'x\\ny'}}]    | printable
          """)
  void oneBadPartSpoilsTheListing(String body, String cause) {
    assertThatThrownBy(() -> parse(body))
        .isInstanceOf(IOException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void aSourceShowsNoSecretOfItsUrl() {
    assertThat(DiscoverySource.parse("https://me:hunter2@consul:8501/v1/nodes?token=hunter2"))
        .hasToString("https://consul:8501/v1/nodes");
  }

  private static Map<Address, String> parse(String body) throws IOException {
    return NodeListParser.parse(body.replace('\'', '"').getBytes(UTF_8));
  }
}
