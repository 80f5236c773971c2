package dev.ellzero.flink.internal.explain;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HexFormat;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.junit.jupiter.api.Test;

class PartitionRangeTest {
  /** Savepoints hold these bytes, so a change that fails here needs a migration. */
  private static final String VERSION_1 =
      "000174" + "00000003" + "0000000000000010" + "0000000000000020";

  @Test
  void itsFirstFormatStaysReadable() throws IOException {
    DataInputDeserializer in = new DataInputDeserializer(HexFormat.of().parseHex(VERSION_1));
    assertThat(new PartitionRange.Bytes().read(in)).isEqualTo(new PartitionRange("t", 3, 16, 32));
  }
}
