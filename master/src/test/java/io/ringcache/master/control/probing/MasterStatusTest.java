package io.ringcache.master.control.probing;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.http.Json;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class MasterStatusTest {
  @Test
  void aStatusWithoutTheFieldSaysThatItDoesNotExpandValues() throws IOException {
    String earlier = "{\"address\":\"master:8000\",\"zone\":\"\"}";

    assertThat(Json.MAPPER.readValue(earlier, MasterStatus.class).expandsValues()).isFalse();
  }
}
