package dev.ellzero.formats.internal.explain;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.FieldRecord;
import dev.ellzero.avro.v2.InputRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.report.EntryKinds;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The reports here come from the tests' own sums, and not from a sketch. */
class ExplainerTest {
  private static final long MINUTE = 60_000;
  private static final Instant T0 = Instant.parse("2026-01-05T10:00:00Z");
  private static final SketchSpec SPEC = LocatedSpec.builder(10).build();

  @TempDir Path folder;

  private final List<ScanSplit> splits = new ArrayList<>();
  private final Map<String, String> options = new HashMap<>(Map.of("id", "id"));
  private Windows windows;

  private record Row(
      String file, long line, int sign, String key, String id, long value, long time) {}

  @ParameterizedTest
  @CsvSource({"2, false, 0", "1, false, 0", "2, true, 0", "1, true, 0", "2, false, 3"})
  void everyEntryGetsTheFirstRecordsOfEachSideAndACountOfTheRest(
      int slide, boolean changes, int settle) throws Exception {
    windows = new Windows(minutes(2), minutes(slide), changes, Duration.ZERO, Duration.ZERO);
    windows = settle == 0 ? windows : windows.settling(minutes(settle));
    options.putAll(Map.of("value", "v", "key", "k", "time", "t"));
    List<Row> rows = randomRows(new Random(slide + settle));
    List<ReportRecord> reports = new ArrayList<>();
    List<List<Row>> expected = new ArrayList<>();
    for (long start = 0; start < 10 * MINUTE; start += slide * MINUTE) {
      for (String key : List.of("eu", "us")) {
        Map<String, List<Row>> byId = new TreeMap<>();
        long[] updates = new long[2];
        for (Row row : rows.stream().filter(row -> row.key().equals(key)).toList()) {
          long at = row.time() - start;
          int weight = in(at, settle == 0 ? 2 : 6) - (changes ? in(at + slide * MINUTE, 2) : 0);
          updates[row.sign() > 0 ? 0 : 1] += in(at, 2);
          if (weight != 0) {
            long value = weight * row.sign() * row.value();
            byId.computeIfAbsent(row.id(), id -> new ArrayList<>())
                .add(new Row(row.file(), row.line(), row.sign(), key, row.id(), value, row.time()));
          }
        }
        byId.values().removeIf(own -> sum(own) == 0);
        expected.addAll(byId.values());
        ReportRecord report =
            report(byId.values().stream().map(own -> entry(own.get(0).id(), sum(own))).toList());
        report.setKey(key);
        report.setWindowStart(T0.plusMillis(start));
        report.setWindowEnd(T0.plusMillis(start + 2 * MINUTE));
        report.setSources(List.of(source("plus", 1, updates[0]), source("minus", -1, updates[1])));
        reports.add(report);
      }
    }

    Explainer.Result result = new Explainer(SPEC, windows, null, null).explain(reports, splits);

    List<EntryRecord> entries =
        result.reports().stream().flatMap(r -> r.getEntries().stream()).toList();
    assertThat(entries).hasSameSizeAs(expected).anyMatch(entry -> entry.getMoreRecords() != null);
    for (int i = 0; i < entries.size(); i++) {
      List<Row> own = expected.get(i);
      List<Row> shown =
          Stream.of(1, -1)
              .flatMap(sign -> own.stream().filter(row -> row.sign() == sign).limit(5))
              .toList();
      assertThat(entries.get(i).getRecords())
          .map(r -> r.getSource() + r.getPosition() + " " + r.getValue() + " " + r.getTime())
          .isEqualTo(
              shown.stream()
                  .map(r -> r.file() + r.line() + " " + r.value() + " " + T0.plusMillis(r.time()))
                  .toList());
      assertThat(Objects.requireNonNullElse(entries.get(i).getMoreRecords(), 0L))
          .isEqualTo(own.size() - shown.size());
      assertThat(entries.get(i).getNote()).isNull();
    }
  }

  /** Writes two folders of three files each. */
  private List<Row> randomRows(Random random) throws IOException {
    List<Row> rows = new ArrayList<>();
    for (int sign : new int[] {1, -1}) {
      Path side = Files.createDirectory(folder.resolve(sign > 0 ? "plus" : "minus"));
      for (int part = 0; part < 3; part++) {
        Path file = side.resolve(part + ".csv");
        List<String> lines = new ArrayList<>(List.of("id,k,v,t"));
        while (lines.size() < 300) {
          Row row =
              new Row(
                  file.toString(),
                  lines.size() + 1,
                  sign,
                  random.nextBoolean() ? "eu" : "us",
                  "o" + random.nextInt(1 + random.nextInt(40)),
                  random.nextInt(9) - 2,
                  random.nextLong(12 * MINUTE));
          rows.add(row);
          lines.add(
              row.id() + "," + row.key() + "," + row.value() + "," + T0.plusMillis(row.time()));
        }
        lines.add("o1,eu,unreadable," + T0);
        Files.write(file, lines);
      }
      add(side, sign);
    }
    return rows;
  }

  @Test
  void recordsThatDoNotAddUpSaySoAndWhy() throws Exception {
    options.put("value", "v");
    file("plus", 1, "id,v\nedited,7\nwhole,2\n");
    ReportRecord report = report(List.of(entry("edited", 5), entry("gone", 3), entry("whole", 2)));
    report.setSources(List.of(source("plus", 1, 3)));

    Explainer.Result result =
        new Explainer(SPEC, null, null, null).explain(List.of(report), splits);

    assertThat(result.addsUp()).isFalse();
    assertThat(result.reports().get(0).getEntries())
        .map(EntryRecord::getNote)
        .allMatch(note -> note.contains("counts 3 updates") && note.contains("now has 2"))
        .map(note -> note.substring(0, note.indexOf(':')))
        .containsExactly(
            "The records found add up to 7, not 5",
            "No record with this id was found",
            "Records may be missing here");
  }

  @Test
  void aFileThatIsGoneIsNamedOnTheEntryAndIsNotOpenedWithoutOne() throws Exception {
    Files.delete(file("plus", 1, "id\na\n"));
    Explainer explainer = new Explainer(SPEC, null, null, null);

    assertThat(explain(entry("a", 1)).getNote()).contains("No record", folder.toString());
    assertThat(explainer.explain(List.of(report(List.of())), splits).lacksRecords()).isFalse();
  }

  @Test
  void aTruncatedIdIsGivenWholeAndLongContentIsCut() throws Exception {
    String id = "x".repeat(5_000);
    file("plus", 1, "id,n\n" + id + "a,1\n" + id + "b,2\n");
    String reported = ((LocatedSpec) SPEC).reportedId(Id.of(id + "b"));

    EntryRecord entry = explain(ReportSchemas.entry(reported, "1", null, true));

    assertThat(entry.getWholeId()).isEqualTo(id + "b");
    assertThat(entry.getRecords())
        .extracting(InputRecord::getPosition, InputRecord::getOriginal, InputRecord::getTruncated)
        .containsExactly(tuple(3L, "x".repeat(4_000) + "…", true));
  }

  @Test
  void contentIsReadableWhateverTheFilesFormat() throws Exception {
    add(Files.writeString(folder.resolve("latin.csv"), "id,city\na,Zürich\n", ISO_8859_1), 1);
    file("array.json", 1, "[{\"id\":\"z\"},\n{\"id\": \"a\"}]");
    Schema schema =
        SchemaBuilder.record("R").fields().requiredString("id").requiredLong("n").endRecord();
    GenericRecord record = new GenericData.Record(schema);
    record.put("id", "a");
    record.put("n", 7L);
    try (DataFileWriter<GenericRecord> out =
        new DataFileWriter<>(new GenericDatumWriter<>(schema))) {
      out.create(schema, folder.resolve("r.avro").toFile()).append(record);
    }
    add(folder.resolve("r.avro"), 1);

    assertThat(explain(entry("a", 3)).getRecords())
        .map(r -> r.getPositionUnit() + " " + r.getPosition() + " " + r.getOriginal())
        .containsExactly(
            "line 2 a,Zürich", "record 2 {\"id\": \"a\"}", "record 1 {\"id\":\"a\",\"n\":7}");
  }

  @Test
  void aChangeEventIsOneRecordWithWhatItsRowsAddTogether() throws Exception {
    options.put("value", "v");
    file(
        "events.jsonl",
        1,
        """
        {"op":"c","before":null,"after":{"id":"a","v":10},"source":{}}
        {"op":"u","before":{"id":"a","v":10},"after":{"id":"a","v":12},"source":{}}
        """);

    EntryRecord entry = explain(entry("a", 12));

    assertThat(entry.getRecords()).map(InputRecord::getValue).containsExactly("10", "2");
    assertThat(entry.getNote()).isNull();
  }

  @Test
  void entriesPastTheLimitSayThatTheyAreNotExplained() throws Exception {
    int count = Explainer.MAX_ENTRIES + 2;
    file(
        "plus",
        1,
        IntStream.range(0, count)
            .mapToObj(n -> n + ",x\n")
            .collect(Collectors.joining("", "id,c\n", "")));
    ReportRecord report =
        report(IntStream.range(0, count).mapToObj(n -> entry("" + n, 1)).toList());

    List<EntryRecord> entries =
        new Explainer(SPEC, null, null, null)
            .explain(List.of(report), splits)
            .reports()
            .get(0)
            .getEntries();

    assertThat(entries.get(count - 3).getRecords())
        .map(InputRecord::getPosition)
        .containsExactly(count - 1L);
    assertThat(entries.get(count - 2).getRecords()).isNull();
    assertThat(entries.get(count - 2).getNote()).contains("not explained", "100,000");
  }

  @Test
  void aChangedEntryHasJustTheFieldsThatCompareTakesAsDifferent() throws Exception {
    options.putAll(Map.of("compare", "*", "except", "seen", "as", "price=number"));
    file("a.csv", 1, "id,Price,state,note,seen\n1,1.50,paid,,monday\n");
    file("b.jsonl", -1, "{\"id\":1,\"price\":1.5,\"state\":\"void\",\"note\":\"n\",\"seen\":2}\n");

    EntryRecord entry = explain(paired("1", 1, -1));

    assertThat(entry.getFields())
        .containsExactly(
            new FieldRecord("state", "paid", "void"), new FieldRecord("note", null, "n"));
    assertThat(entry.getRecords()).map(InputRecord::getValue).containsExactly("1", "-1");
    assertThat(entry.getNote()).isNull();
  }

  @Test
  void aDocumentGivesItsInnermostFieldsAndALongValueThePlaceWhereItDiffers() throws Exception {
    options.put("compare", "doc");
    String row = "{\"id\":\"%s\",\"doc\":{\"same\":1,\"items\":[1,%d],\"text\":\"%s\"}}\n";
    String id = "long".repeat(30);
    file("a.jsonl", 1, row.formatted(id, 2, "x".repeat(9_000) + "A"));
    file("b.jsonl", -1, row.formatted(id, 3, "x".repeat(9_000) + "B"));
    Id joined = Id.of(id);
    new PairedIds(comparing()).join(joined, 0);
    EntryRecord changed =
        paired(new PairedIds(comparing()).recordId(joined.toString()).text(), 1, -1);
    changed.setTruncated(true);

    EntryRecord entry = explain(changed);

    String excerpt = "…" + "x".repeat(1_000);
    assertThat(entry.getWholeId()).isEqualTo(id);
    assertThat(entry.getFields())
        .containsExactly(
            new FieldRecord("doc.items.2", "2", "3"),
            new FieldRecord("doc.text", excerpt + "A", excerpt + "B"));
  }

  @Test
  void ofAnIdWithManyRecordsThoseThatDoNotCancelAreShown() throws Exception {
    options.put("compare", "n");
    StringBuilder plus = new StringBuilder("id,n\n");
    StringBuilder minus = new StringBuilder("id,n\n");
    for (int n = 0; n < 500; n++) {
      plus.append("hot,").append(n).append('\n');
      minus.append(n == 400 ? "" : "hot," + (n == 300 ? "bad" : n) + "\n");
    }
    file("plus", 1, plus.toString());
    file("minus", -1, minus.toString());

    EntryRecord entry = explain(paired("hot", 2, -1));

    assertThat(entry.getRecords())
        .map(InputRecord::getOriginal)
        .containsExactly("hot,300", "hot,400", "hot,bad");
    assertThat(entry.getMoreRecords()).isEqualTo(996);
    assertThat(entry.getFields()).containsExactly(new FieldRecord("n", "300", "bad"));
    assertThat(explain(entry("hot", -1)).getRecords())
        .as("one half in a PARTIAL report")
        .map(InputRecord::getOriginal)
        .containsExactly("hot,bad");
  }

  @Test
  void aChangeThatIsNoLongerThereShowsNoFields() throws Exception {
    options.put("compare", "n");
    file("plus", 1, "id,n\na,1\n");
    file("minus", -1, "id,n\na,1\n");

    EntryRecord entry = explain(paired("a", 1, -1));

    assertThat(entry.getFields()).isNull();
    assertThat(entry.getNote()).startsWith("The records found do not differ as reported");
  }

  @Test
  void messagesInFlightAtEitherEndDoNotHideASettledChange() throws Exception {
    windows =
        new Windows(minutes(1), minutes(1), false, Duration.ZERO, Duration.ZERO)
            .settling(minutes(1));
    options.putAll(Map.of("compare", "n", "time", "t"));
    file(
        "plus", 1, "id,n,t\nk,early,%s\nk,good,%s\nk,last,%s\n".formatted(at(-1), at(59), at(119)));
    file(
        "minus", -1, "id,n,t\nk,early,%s\nk,bad,%s\nk,last,%s\n".formatted(at(1), at(61), at(121)));

    EntryRecord entry = explain(paired("k", 1, -1));

    assertThat(entry.getFields()).containsExactly(new FieldRecord("n", "good", "bad"));
    assertThat(entry.getRecords()).map(InputRecord::getTime).containsExactly(at(59), at(61));
    assertThat(entry.getNote()).isNull();
  }

  /** Each record is a version and its second. The entry is in the window from second 0 to 60. */
  @ParameterizedTest
  @CsvSource({
    "a@-90 a@30,       a@-30,  1, 30, ",
    "a@-90 a@-30 a@30, z@900,  1, 30, ",
    "a@-30 c@30,       b@40,   1, 30, ",
    "a@-30 c@30 d@35,  b@-20,  1, 30 35, Neighbouring windows have this id too"
  })
  void aSettledEntryOfARepeatingIdNeverBlamesTheInput(
      String plus, String minus, long lost, String seconds, String note) throws Exception {
    windows =
        new Windows(minutes(1), minutes(1), false, Duration.ZERO, Duration.ZERO)
            .settling(minutes(1));
    options.putAll(Map.of("compare", "n", "time", "t"));
    file("plus", 1, versions(plus));
    file("minus", -1, versions(minus));

    EntryRecord entry = explain(EntryKinds.pair(List.of(entry("k", lost))).get(0));

    assertThat(entry.getRecords())
        .map(InputRecord::getTime)
        .isEqualTo(
            Stream.of(seconds.split(" ")).map(second -> at(Long.parseLong(second))).toList());
    assertThat(entry.getNote() == null ? null : entry.getNote().split(",", 2)[0]).isEqualTo(note);
  }

  private static String versions(String records) {
    return Stream.of(records.split(" "))
        .map(record -> "k," + record.charAt(0) + "," + at(Long.parseLong(record.substring(2))))
        .collect(Collectors.joining("\n", "id,n,t\n", "\n"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {"x":1,"X":2}         | {"x":5,"X":2}         | a.x   | 1    | 5
          [1,null]              | [1]                   | a.2   | null |
          {"b.c":1,"b":{"c":2}} | {"b.c":3,"b":{"c":2}} | a.b.c | 1    | 3
          """)
  void aNestedChangeIsFoundWhereNamesCollideOrAnItemIsNull(
      String plus, String minus, String name, String was, String is) throws Exception {
    options.put("compare", "a");
    file("a.jsonl", 1, "{\"id\":1,\"a\":" + plus + "}\n");
    file("b.jsonl", -1, "{\"id\":1,\"a\":" + minus + "}\n");

    EntryRecord entry = explain(paired("1", 1, -1));

    assertThat(entry.getFields()).containsExactly(new FieldRecord(name, was, is));
    assertThat(entry.getNote()).isNull();
  }

  private EntryRecord explain(EntryRecord entry) throws InterruptedException {
    ReportRecord report = report(List.of(entry));
    if (windows != null) {
      report.setWindowStart(T0);
      report.setWindowEnd(T0.plusMillis(windows.size()));
    }
    Explainer explainer =
        options.containsKey("compare")
            ? new Explainer(comparing(), windows, null, new PairedIds(comparing()))
            : new Explainer(SPEC, windows, null, null);
    return explainer.explain(List.of(report), splits).reports().get(0).getEntries().get(0);
  }

  private static SketchSpec comparing() {
    LocatedSpec.Builder builder = LocatedSpec.builder(10);
    PairedIds.configure(builder, IdType.TEXT, 45);
    return builder.build();
  }

  private Path file(String name, int sign, String text) throws IOException {
    return add(Files.writeString(folder.resolve(name), text), sign);
  }

  private Path add(Path path, int sign) {
    SourceSpec source =
        new SourceSpec(path.toString(), sign, new Settings(options), windows != null);
    source.files().forEach(file -> splits.add(new ScanSplit.OfFile(source, file)));
    return path;
  }

  private SourceRecord source(String name, int sign, long updates) {
    return new SourceRecord(folder.resolve(name).toString(), sign, updates, "0");
  }

  private static EntryRecord entry(String id, long value) {
    return ReportSchemas.entry(id, Long.toString(value), null, false);
  }

  private static EntryRecord paired(String id, long plus, long minus) {
    return EntryKinds.pair(List.of(entry(id, plus), entry(id, minus))).get(0);
  }

  private static ReportRecord report(List<EntryRecord> entries) {
    ReportRecord report =
        ReportRecord.newBuilder()
            .setRevision(0)
            .setStatus(ReportStatus.EXACT)
            .setUpdates(0)
            .setEstimatedSupport(entries.size())
            .setPart(1)
            .setParts(1)
            .setEntries(List.of())
            .build();
    report.setEntries(entries);
    return report;
  }

  private static long sum(List<Row> rows) {
    return rows.stream().mapToLong(Row::value).sum();
  }

  private static int in(long millis, int minutes) {
    return millis >= 0 && millis < minutes * MINUTE ? 1 : 0;
  }

  private static Instant at(long second) {
    return T0.plusSeconds(second);
  }

  private static Duration minutes(long count) {
    return Duration.ofMinutes(count);
  }
}
