package dev.ellzero.formats.internal.source;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FlattenedEventsHaveBase64AmountsTest {
  @TempDir Path folder;

  private Outcome read(String first, String second, String decimals) throws IOException {
    String text =
        "{\"id\":\"a\",\"bal\":\"%s\"}\n{\"id\":\"b\",\"bal\":\"%s\"}".formatted(first, second);
    return Outcome.ofText(folder, text, "id=id", "value=bal", "debezium-decimals=" + decimals);
  }

  @ParameterizedTest
  @CsvSource({
    "BNI=, nA==, 2, 12.34, -1",
    "BNI=, 1234, 2, 12.34, -26588.24",
    "12.34, 1234, 2, 12.34, 1234",
    "BNI=, 1234, bal=1, 123.4, -265882.4",
    "1234, 5678, text, 1234, 5678"
  })
  void textThatCouldBeEitherFollowsTheOtherAmounts(
      String first, String second, String decimals, String a, String b) throws IOException {
    assertThat(read(first, second, decimals).clean()).isEqualTo(Map.of("a", a, "b", b));
  }

  @Test
  void withNothingToGoByItIsRejected() throws IOException {
    assertThat(
            Outcome.ofText(
                    folder,
                    "{\"id\":1,\"bal\":\"1234\"}",
                    "id=id",
                    "value=bal",
                    "debezium-decimals=2")
                .reason())
        .contains("may be base64 or digits");
  }
}
