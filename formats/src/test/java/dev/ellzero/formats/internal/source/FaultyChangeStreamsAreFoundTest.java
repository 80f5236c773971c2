package dev.ellzero.formats.internal.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.formats.internal.changestream.BlankRows;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.changestream.Finding;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FaultyChangeStreamsAreFoundTest {
  private static final String[] SUMS = {"id=id", "value=bal"};
  private static final String AGAIN = "A snapshot of acct came after";
  private static final String RESTARTED = "A snapshot of acct was interrupted";
  private static final String PLACEHOLDERS = "placeholders instead of the old values";

  @TempDir Path folder;
  private long lsn = 100;

  private static String row(int id, Object balance) {
    return "{'id':" + id + ",'bal':" + balance + "}";
  }

  private static String event(
      String table, String op, String before, String after, String mark, long at) {
    return "{'before':%s,'after':%s,'source':{'connector':'postgresql','table':'%s','snapshot':'%s','lsn':%d},'op':'%s'}"
        .formatted(before, after, table, mark, at, op);
  }

  private static String read(int id, String mark, long at) {
    return event("acct", "r", null, row(id, 10), mark, at);
  }

  private String change(String op, String before, String after) {
    return event("acct", op, before, after, "false", lsn++);
  }

  private static List<ConsumerRecord<byte[], byte[]>> records(List<String> events) {
    return events.stream().map(event -> Outcome.message(null, event)).toList();
  }

  /** Returns the messages that reach their thresholds. */
  private static List<String> faults(List<Finding> findings) {
    return findings.stream()
        .filter(finding -> Collections.frequency(findings, finding) >= finding.threshold())
        .map(Finding::message)
        .distinct()
        .toList();
  }

  /**
   * Reads events from a file, and from a partition that is restored after each, which must agree.
   */
  private List<String> faults(List<String> events, String... options) throws Exception {
    List<Finding> restored = new ArrayList<>();
    ChangeHistory history = new ChangeHistory();
    for (String event : events) {
      ChangeHistory checkpoint = history.copy();
      byte[] saved = bytes(checkpoint);
      restored.addAll(Outcome.ofTopic(history, records(List.of(event)), options).findings);
      assertThat(bytes(checkpoint)).as("a copy is not changed by later events").isEqualTo(saved);
      DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes(history.copy())));
      history = ChangeHistory.read(in);
      assertThat(in).isEmpty();
    }
    String file = String.join("\n", events).replace('\'', '"');
    assertThat(Outcome.ofText(folder, file, options).findings).isEqualTo(restored);
    return faults(restored);
  }

  private List<String> faults(String... events) throws Exception {
    return faults(List.of(events), SUMS);
  }

  private static byte[] bytes(ChangeHistory history) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    history.write(new DataOutputStream(bytes));
    return bytes.toByteArray();
  }

  @Test
  void aSnapshotAfterASnapshotOrAfterChanges() throws Exception {
    for (String end : List.of("last", "last_in_data_collection")) {
      assertThat(faults(read(1, end, 1), read(2, "true", 1)))
          .singleElement()
          .asString()
          .contains(AGAIN);
    }
    assertThat(faults(change("c", null, row(1, 10)), read(1, "true", 200)))
        .singleElement()
        .asString()
        .contains(AGAIN);
    String asCreate = event("acct", "c", null, row(1, 10), "true", 200);
    assertThat(faults(change("c", null, row(1, 10)), asCreate))
        .singleElement()
        .asString()
        .contains(AGAIN);
    assertThat(faults(read(1, "incremental", 1)))
        .singleElement()
        .asString()
        .contains("incremental");
  }

  @Test
  void anInterruptedSnapshotShowsByItsMarkItsPositionOrItsFirstRow() throws Exception {
    for (String third : List.of(read(3, "first", 1), read(3, "true", 9), read(1, "true", 1))) {
      assertThat(faults(read(1, "true", 1), read(2, "true", 1), third))
          .singleElement()
          .asString()
          .contains(RESTARTED);
    }
  }

  @Test
  void twoSnapshotsInDifferentPartitionsShowOnlyTogether() throws InterruptedException {
    List<Finding> all = new ArrayList<>();
    for (int snapshot = 0; snapshot < 2; snapshot++) {
      assertThat(faults(all)).isEmpty();
      List<String> events = List.of(read(1, "first", snapshot), read(2, "last", snapshot));
      all.addAll(Outcome.ofTopic(records(events), SUMS).findings);
    }
    assertThat(faults(all))
        .containsExactly(
            "A snapshot of acct began more than once.", "A snapshot of acct ended more than once.");
  }

  @Test
  void tablesThatAreSnapshotInParallelOrLaterAreSound() throws Exception {
    assertThat(
            faults(
                read(1, "first", 1),
                event("loan", "r", null, row(1, 10), "first_in_data_collection", 1),
                event("loan", "r", null, row(2, 10), "last", 1),
                read(2, "true", 1),
                read(3, "last_in_data_collection", 1),
                change("d", row(1, 10), null),
                event("card", "r", null, row(1, 10), "last", 300)))
        .isEmpty();
  }

  @Test
  void eventsThatTheJobPassesOverAndFlattenedOnesAreNotWatched() throws Exception {
    List<String> twice = List.of(read(1, "last", 1), read(1, "last", 2));
    assertThat(
            faults(
                twice,
                "id=id",
                "sign=source.table",
                "plus-when=loan",
                "ignore-when=*",
                "format=debezium-json"))
        .isEmpty();
    assertThat(faults(twice, "id=id", "sign=source.table", "plus-when=acct")).isNotEmpty();
    assertThat(
            faults("{'id':1,'bal':0,'__op':'d','__deleted':'true'}", "{'id':1,'bal':5,'__op':'r'}"))
        .isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0",
        "0.0",
        "''",
        "null",
        "false",
        "'AA=='",
        "'0.00'",
        "[]",
        "'1970-01-01T00:00:00Z'",
        "'00000000-0000-0000-0000-000000000000'",
        "{'scale':0,'value':'AA=='}"
      })
  void aBlankOldValueIsAPlaceholderOnlyWhereItIsUsed(String blank) throws Exception {
    List<String> events =
        List.of(
            change("c", null, "{'tenant':3,'id':1,'state':'paid','col':7}"),
            change("d", "{'tenant':3,'id':1,'state':'new','col':" + blank + "}", null));

    for (String id : List.of("id=id,col", "id=*")) {
      assertThat(faults(events, id)).singleElement().asString().contains(PLACEHOLDERS, "acct");
    }
    assertThat(faults(events, "id=id")).isEmpty();
  }

  @Test
  void placeholdersShowInAnUpdateWithNoHistoryAndAsMissingColumns() throws Exception {
    assertThat(faults(change("u", row(1, 0), row(1, 5))))
        .singleElement()
        .asString()
        .contains(PLACEHOLDERS);
    assertThat(faults(List.of(change("c", null, row(1, 5)), change("d", "{'id':1}", null)), "id=*"))
        .singleElement()
        .asString()
        .contains(PLACEHOLDERS);
  }

  @Test
  void anUpdateOfTheLoggedIndexIsNoProofOfWholeRows() throws Exception {
    assertThat(faults(change("u", "{'id':1,'code':'a','bal':0}", "{'id':1,'code':'b','bal':5}")))
        .singleElement()
        .asString()
        .contains(PLACEHOLDERS);
  }

  @Test
  void aRealZeroIsKnownByItsRowsHistoryOrByWhatTheTableLogs() throws Exception {
    String delete = change("d", row(2, 0), null);
    assertThat(faults(change("c", null, row(2, 30)), delete)).hasSize(1);

    assertThat(faults(change("c", null, row(2, 0)), delete)).isEmpty();
    assertThat(faults(change("d", row(1, 5), null), delete)).isEmpty();
    assertThat(faults(change("u", "{'id':1,'bal':0,'n':'a'}", "{'id':1,'bal':0,'n':'b'}"), delete))
        .isEmpty();
    assertThat(faults(delete.replace("postgresql", "mysql"))).isEmpty();
    assertThat(faults(change("d", "{'id':2,'bal':0,'name':'Ann','city':'Oslo'}", null))).isEmpty();

    assertThat(faults(change("u", row(1, 5), row(1, 6)), change("u", null, row(1, 7)), delete))
        .as("the table has stopped logging whole rows")
        .hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "'__debezium_unavailable_value'",
        "['__debezium_unavailable_value']",
        "'X19kZWJleml1bV91bmF2YWlsYWJsZV92YWx1ZQ=='"
      })
  void anUnavailableValueMattersOnlyWhereItIsUsed(String value) throws Exception {
    List<String> events =
        List.of(
            change(
                "u",
                "{'id':1,'bal':1,'doc':" + value + "}",
                "{'id':1,'bal':2,'doc':" + value + "}"));
    assertThat(faults(events, "id=*")).singleElement().asString().contains("unavailable_value");
    assertThat(faults(events, SUMS)).isEmpty();
  }

  /** Returns a table's changes, at log positions that go back and forth as PostgreSQL's do. */
  private static List<String> changes(Random random, int count, Map<Integer, Integer> table) {
    List<String> events = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int id = random.nextInt(20);
      Integer before = table.remove(id);
      Integer after = before != null && random.nextInt(3) == 0 ? null : (Integer) random.nextInt(3);
      if (after != null) {
        table.put(id, after);
      }
      events.add(
          event(
              "acct",
              before == null ? "c" : after == null ? "d" : "u",
              before == null ? null : row(id, before),
              after == null ? null : row(id, after),
              "false",
              1 + (i ^ 5)));
    }
    return events;
  }

  @Test
  void aSoundStreamSumsToItsTableWithNoFindingAndAnyRepeatIsFound() throws InterruptedException {
    Random random = new Random(11);
    for (int trial = 0; trial < 150; trial++) {
      Map<Integer, Integer> table = new HashMap<>();
      List<String> events = changes(random, 1 + random.nextInt(200), table);
      Outcome sound = Outcome.ofTopic(records(events), SUMS);
      Map<String, String> truth = new TreeMap<>();
      sound.sums.keySet().forEach(id -> truth.put(id, "0"));
      table.forEach((id, balance) -> truth.put(id.toString(), balance.toString()));
      assertThat(sound.clean()).isEqualTo(truth);
      assertThat(sound.findings).isEmpty();

      List<String> repeat = events.subList(random.nextInt(events.size()), events.size());
      assertThat(faults(Outcome.ofTopic(sound.history, records(repeat), SUMS).findings))
          .contains("Changes to acct were delivered again, and are counted twice.");
    }
  }

  @Test
  void aRepeatIsFoundAcrossARestoreAndOnlyWithALogPosition() throws Exception {
    String create = change("c", null, row(1, 5));
    String delete = change("d", row(1, 5), null);
    assertThat(faults(create, delete, create, delete))
        .singleElement()
        .asString()
        .contains("delivered again");
    String unplaced = create.replace("'lsn'", "'other'");
    assertThat(faults(unplaced, delete, unplaced)).isEmpty();
  }

  @Test
  void theHistoryIsBoundedAndSaysWhenItCannotWatchATable() throws Exception {
    assertThat(bytes(Outcome.ofJson("{\"id\":1}", "id=id").history)).hasSize(3);

    List<String> zeros =
        IntStream.range(1, 5 * BlankRows.CAPACITY)
            .mapToObj(id -> change("c", null, row(id, 0)))
            .toList();
    ChangeHistory full = Outcome.ofTopic(records(zeros), SUMS).history;
    assertThat(bytes(full).length).isLessThan(17_000);
    assertThat(
            Outcome.ofTopic(full, records(List.of(change("u", row(5_000, 0), row(5_000, 1)))), SUMS)
                .findings)
        .isEmpty();

    List<String> tables =
        IntStream.rangeClosed(0, ChangeHistory.MAX_TABLES)
            .mapToObj(table -> event("t" + table, "c", null, row(1, 1), "false", table))
            .toList();
    assertThat(faults(Outcome.ofTopic(records(tables), SUMS).findings))
        .singleElement()
        .asString()
        .contains("too many tables");
  }

  @Test
  void aHistoryOfANewerReleaseIsRefused() {
    DataInputStream newer = new DataInputStream(new ByteArrayInputStream(new byte[] {2, 0, 0}));
    assertThatThrownBy(() -> ChangeHistory.read(newer)).hasMessageContaining("version 2");
  }
}
