package io.ringcache.common.http;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AcceptEncodingTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
                                         | identity | false
          ''                             | identity | false
          gzip                           | gzip     | false
          X-GZip                         | gzip     | false
          gzip, deflate, br, zstd        | zstd     | false
          br,,deflate                    | identity | false
          *                              | zstd     | false
          *, zstd;q=0                    | gzip     | false
          zstd;q=0.5, gzip ; Q=0.501     | gzip     | false
          gzip;q=0.000                   | identity | false
          gzip;q=.2                      | gzip     | false
          gzip;q=0.5, identity           | identity | false
          gzip;q=0.5, *;q=0.6, zstd;q=0  | identity | false
          zstd;q=NaN, zstd;q=-1, gzip    | gzip     | false
          gzip, identity;q=0             | gzip     | true
          gzip, *;q=0                    | gzip     | true
          gzip, *;q=0, identity;q=0.1    | gzip     | false
          br, identity;q=0               | identity | false
          """)
  void theWeightsChooseTheCoding(String header, String token, boolean refusesPlain) {
    AcceptEncoding accepted = AcceptEncoding.of(header);

    assertThat(accepted.token()).isEqualTo(token);
    assertThat(accepted.refusesPlain()).isEqualTo(refusesPlain);
  }
}
