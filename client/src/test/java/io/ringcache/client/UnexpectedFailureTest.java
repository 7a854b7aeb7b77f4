package io.ringcache.client;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.client.internal.ApiOperation;
import io.ringcache.client.internal.HttpTransport;
import io.ringcache.client.internal.MasterAnswer;
import io.ringcache.client.internal.RequestTemplate;
import java.util.List;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class UnexpectedFailureTest {
  @AutoClose final MockMaster master = new MockMaster();

  @AutoClose
  final HttpTransport transport =
      new HttpTransport(
          List.of(HttpUrl.get(master.url())),
          null,
          1,
          new OkHttpClient.Builder(),
          RingcacheException.class,
          RingcacheException::new);

  @Test
  void aRequestThatCannotBeBuiltFailsWithItsCause() {
    RuntimeException bug = new IllegalStateException("no request");
    RequestTemplate broken =
        url -> {
          throw bug;
        };

    assertThatThrownBy(() -> transport.await(ApiOperation.reading(broken, MasterAnswer::status)))
        .isInstanceOf(RingcacheException.class)
        .hasMessageContaining("no request")
        .hasCause(bug);
  }
}
