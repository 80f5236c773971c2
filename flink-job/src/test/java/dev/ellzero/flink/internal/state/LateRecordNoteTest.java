package dev.ellzero.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.junit.jupiter.api.Test;

class LateRecordNoteTest {
  /** Two panes, an end, and counts of two sources, of which the second had 3 records rejected. */
  private static final String VERSION_1 =
      "000000000000000a"
          + "0000000000000014"
          + "000000000000001e"
          + "00000002"
          + "00"
          + "01"
          + "0000000000000000".repeat(3)
          + "0000000000000003";

  @Test
  void itsStoredBytesStayReadable() throws IOException {
    LateRecordNote note =
        new LateRecordNote.Bytes()
            .read(new DataInputDeserializer(HexFormat.of().parseHex(VERSION_1)));

    assertThat(List.of(note.firstPane(), note.lastPane(), note.dueEnd(), note.counts().rejected(1)))
        .containsExactly(10L, 20L, 30L, 3L);
    DataOutputSerializer out = new DataOutputSerializer(64);
    new LateRecordNote.Bytes().write(note, out);
    assertThat(HexFormat.of().formatHex(out.getCopyOfBuffer())).isEqualTo(VERSION_1);
  }
}
