package dev.ellzero.flink.internal.sink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HexFormat;
import org.apache.flink.connector.kafka.sink.KafkaCommittable;
import org.junit.jupiter.api.Test;

class TracedCommittableTest {
  private static final String VERSION_1 = "0003" + "000000000000002a" + "0003742d30";
  private static final String RECORD =
      "000161" + "00000002" + "0000000000000100" + "00000000000003e8";
  private static final KafkaCommittable PLAIN = new KafkaCommittable(42, (short) 3, "t-0", null);

  private final TracedCommittable.Serializer serializer = new TracedCommittable.Serializer();

  @Test
  void version2KeepsItsStoredForm() throws Exception {
    WrittenRecord record = new WrittenRecord("a", 2, 256, 1_000);
    TracedCommittable traced = new TracedCommittable(PLAIN, record);

    assertThat(serializer.serialize(traced)).isEqualTo(bytes(VERSION_1 + "01" + RECORD));
    assertThat(serializer.deserialize(2, bytes(VERSION_1 + "01" + RECORD)))
        .isEqualTo(traced)
        .isInstanceOfSatisfying(
            TracedCommittable.class, read -> assertThat(read.record()).isEqualTo(record));
    assertThat(serializer.deserialize(2, serializer.serialize(PLAIN))).isEqualTo(PLAIN);
  }

  @Test
  void theConnectorsVersionIsReadAndANewerOneRefused() throws Exception {
    assertThat(serializer.deserialize(1, bytes(VERSION_1))).isEqualTo(PLAIN);
    assertThatThrownBy(() -> serializer.deserialize(3, bytes(VERSION_1)))
        .hasStackTraceContaining("has format version 3");
  }

  private static byte[] bytes(String hex) {
    return HexFormat.of().parseHex(hex);
  }
}
