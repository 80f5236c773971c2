package dev.ellzero.cli.internal.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.EntryRecord;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;
import java.util.List;
import org.junit.jupiter.api.Test;

class AnswerPartsTest {
  private final AnswerParts parts = new AnswerParts();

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

  private static ReportRecord part(long updates, int part, String id) {
    return ReportRecord.newBuilder()
        .setRevision(0)
        .setStatus(ReportStatus.EXACT)
        .setUpdates(updates)
        .setEstimatedSupport(2)
        .setPart(part)
        .setParts(2)
        .setEntries(List.of(new EntryRecord(id, "1", null, false)))
        .build();
  }
}
