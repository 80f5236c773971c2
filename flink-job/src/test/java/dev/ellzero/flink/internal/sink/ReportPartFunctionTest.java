package dev.ellzero.flink.internal.sink;

import static dev.ellzero.flink.internal.sink.TestReports.REJECTED;
import static dev.ellzero.flink.internal.sink.TestReports.total;
import static dev.ellzero.flink.internal.sink.TestReports.window;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.state.FlinkKeys;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.operators.KeyedProcessOperator;
import org.apache.flink.streaming.util.KeyedOneInputStreamOperatorTestHarness;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ReportPartFunctionTest {
  private KeyedOneInputStreamOperatorTestHarness<String, ReportRecord, OutputRecord> harness;

  @AfterEach
  void close() throws Exception {
    if (harness != null) {
      harness.close();
    }
  }

  @Test
  void theValueHasTheFirstSchemaAndTheHeaderTheRest() throws Exception {
    start(Map.of(), null);

    OutputRecord record = send(total("eu", 0, 0, REJECTED)).get(0);

    assertThat(dev.ellzero.avro.ReportRecord.getDecoder().decode(record.value()).getReason())
        .contains("REJECTED");
    assertThat(new String(record.details(), UTF_8)).startsWith("{\"version\":1,").contains("no id");
  }

  @Test
  void aShorterRevisionDeletesTheSurplusPartsUntilItsWindowIsFinal() throws Exception {
    start(Map.of(), null);
    assertThat(send(window("eu", 1_000, 0, 15))).hasSize(3);
    send(window("us", 1_000, 0, 15));

    assertThat(deletedBy(window("eu", 1_000, 1, 1)))
        .containsExactly("1970-01-01T00:00:00Z/2/=eu", "1970-01-01T00:00:00Z/3/=eu");
    harness.processWatermark(1_499);
    assertThat(harness.numKeyedStateEntries()).isZero();
  }

  @Test
  void anEarlierRunsSurplusPartsAreDeletedOnceEvenAfterARestore() throws Exception {
    start(Map.of("total/1/=eu", 3, "total/1/=us", 2), null);
    assertThat(deletedBy(total("eu", 5, 1))).containsExactly("total/2/=eu", "total/3/=eu");
    OperatorSubtaskState fresh = harness.snapshot(1, 0);

    for (OperatorSubtaskState state : List.of(fresh, StoredSnapshots.read("report-parts"))) {
      harness.close();
      start(Map.of(), state);
      assertThat(deletedBy(total("eu", 6, 1))).isEmpty();
      assertThat(deletedBy(total("us", 5, 1))).containsExactly("total/2/=us");
    }
  }

  @Test
  void recordsInFlightKeepTheirBytesWithAndWithoutAHeader() throws Exception {
    OutputRecord.Bytes codec = new OutputRecord.Bytes();
    byte[] versionOne = HexFormat.of().parseHex("00016b" + "01" + "000000012a" + "00000007");
    DataOutputSerializer out = new DataOutputSerializer(32);
    codec.write(new OutputRecord("k", new byte[] {42}, new byte[] {43}, 7), out);

    assertThat(codec.read(new DataInputDeserializer(versionOne)))
        .usingRecursiveComparison()
        .isEqualTo(new OutputRecord("k", new byte[] {42}, 7));
    assertThat(HexFormat.of().formatHex(out.getCopyOfBuffer()))
        .isEqualTo("00016b" + "03" + "000000012a" + "000000012b" + "00000007");
    assertThat(codec.read(new DataInputDeserializer(out.getCopyOfBuffer())).details())
        .containsExactly(43);
  }

  private void start(Map<String, Integer> earlierParts, OperatorSubtaskState state)
      throws Exception {
    ReportPartFunction parts =
        new ReportPartFunction(
            new TopicEncoding.SingleObject(TopicEncoding.Version.FIRST),
            1_000,
            500,
            new EarlierReports(0, earlierParts, List.of()));
    harness =
        new KeyedOneInputStreamOperatorTestHarness<>(
            new KeyedProcessOperator<>(parts),
            report -> FlinkKeys.of(report.getKey()),
            Types.STRING);
    harness.setup(new CodecSerializer<>(new OutputRecord.Bytes()));
    harness.initializeState(state);
    harness.open();
  }

  private List<OutputRecord> send(ReportRecord report) throws Exception {
    harness.getOutput().clear();
    harness.processElement(report, 0);
    return harness.extractOutputValues();
  }

  private List<String> deletedBy(ReportRecord report) throws Exception {
    return send(report).stream()
        .filter(record -> record.value() == null)
        .map(OutputRecord::key)
        .toList();
  }
}
