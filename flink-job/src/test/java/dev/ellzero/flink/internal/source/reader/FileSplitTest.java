package dev.ellzero.flink.internal.source.reader;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class FileSplitTest {
  /** One split, of the file "a", which has 9 bytes and of which 4 records were read. */
  private static final String VERSION_1 =
      "00000001" + "000161" + "0000000000000009" + "0000000000000004";

  /** The same, with a history that has no change event. */
  private static final String VERSION_2 = VERSION_1 + "010000";

  @Test
  void theStoredBytesOfEachVersionStayReadable() throws IOException {
    FileSplit.Serializer format = new FileSplit.Serializer();
    for (FileSplit split :
        List.of(
            format.deserialize(1, HexFormat.of().parseHex(VERSION_1)),
            format.deserialize(2, HexFormat.of().parseHex(VERSION_2)))) {
      assertThat(List.of(split.path(), split.size(), split.records()))
          .isEqualTo(List.of("a", 9L, 4L));
      assertThat(HexFormat.of().formatHex(format.serialize(split))).isEqualTo(VERSION_2);
    }
  }
}
