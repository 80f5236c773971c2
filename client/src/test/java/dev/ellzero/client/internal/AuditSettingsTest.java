package dev.ellzero.client.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.internal.Digests;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AuditSettingsTest {
  @ParameterizedTest
  @CsvSource({
    "ellzero.topic, '', name of the topic",
    "ellzero.id, value, key or header:NAME",
    "ellzero.id-type, int, 'text, long'",
    "ellzero.window, 60, such as",
    "ellzero.window, 0, at least",
    "ellzero.capacity, many, whole number",
    "ellzero.capacity, 0, from 1",
    "ellzero.capacity, 5000000, -Xmx",
    "ellzero.seed, env:ELLZERO_UNSET_IN_TESTS, is not set",
    "ellzero.windw, 1m, is not a setting",
    "ellzero.kafka.interceptor.classes, x, cannot be set"
  })
  void namesTheSettingThatIsWrong(String name, String value, String advice) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> with(name, value))
        .withMessageStartingWith(name)
        .withMessageContaining(advice);
  }

  @Test
  void readsASeedFromAFile(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("seed"), "open sesame\n");
    assertThat(with("ellzero.seed", "file:" + file).spec)
        .isEqualTo(LocatedSpec.builder(10_000).seed(Digests.seed("open sesame")).build());
  }

  @Test
  void namesASenderAfterItsHostAndInstance() {
    AuditSettings settings = with("ellzero.capacity", 500);
    assertThat(settings.sender)
        .hasSizeLessThan(30)
        .endsWith("/%04x".formatted(settings.instance >>> 48));
  }

  private static AuditSettings with(String name, Object value) {
    Map<String, Object> config = new HashMap<>(Map.of("ellzero.topic", "audit"));
    config.put(name, value);
    return new AuditSettings(config, 1L << 30);
  }
}
