package dev.ellzero.cli.internal.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.flink.internal.sink.TopicEncoding;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AnswerAssemblerTest {
  private final AnswerAssembler parts = new AnswerAssembler();

  @Test
  void partsAreJoinedInOrderHoweverTheyArrive() {
    parts.add(part(10, 2, "b"));
    parts.add(part(10, 2, "b"));
    assertThat(parts.whole()).isEmpty();

    parts.add(part(10, 1, "a"));

    assertThat(parts.whole().orElseThrow().getEntries())
        .map(EntryRecord::getId)
        .containsExactly("a", "b");
  }

  @Test
  void answersToAResentRequestAreNeverMixed() {
    parts.add(part(10, 1, "old"));
    parts.add(part(11, 2, "new 2"));
    assertThat(parts.whole()).isEmpty();

    parts.add(part(11, 1, "new 1"));

    assertThat(parts.whole().orElseThrow().getEntries())
        .map(EntryRecord::getId)
        .containsExactly("new 1", "new 2");
  }

  @Test
  void sourcesAndCaveatsThatWereSpreadOverPartsAreJoined() {
    ReportRecord whole = part(10, 1, "a");
    whole.setParts(1);
    whole.setSources(
        IntStream.range(0, 40).mapToObj(n -> new SourceRecord("kafka:t" + n, 1, 1L, "1")).toList());
    whole.setCaveats(
        List.of(
            new CaveatRecord("TRIMMED", "kafka:t1", 1L, "x".repeat(400)),
            new CaveatRecord("BEHIND", "kafka:t2", 1L, "y".repeat(400))));
    List<ReportRecord> split =
        new TopicEncoding.SingleObject(TopicEncoding.Version.FIRST).split(whole, "r1", 1_000);

    split.forEach(parts::add);

    assertThat(split).hasSizeGreaterThan(3);
    assertThat(parts.whole()).contains(whole);
  }

  private static ReportRecord part(long updates, int part, String id) {
    return ReportRecord.newBuilder()
        .setRevision(0)
        .setStatus(ReportStatus.EXACT)
        .setUpdates(updates)
        .setEstimatedSupport(2)
        .setPart(part)
        .setParts(2)
        .setEntries(List.of(ReportSchemas.entry(id, "1", null, false)))
        .build();
  }
}
