package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.scan.BatchVisitor;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.scan.ScannedRecord;
import dev.ellzero.formats.internal.scan.Shortfall;
import dev.ellzero.formats.internal.scan.SplitVisitor;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A visitor that keeps cells gets neither blocks nor any fast path of the mapping, so it is the
 * reference.
 */
class SharedFilesAreReadAsByOneThreadTest {
  private static final int ROWS = 16_000;
  private static final List<String> IDS =
      List.of(" a1", "é7", "7é7", "Total", "", "=\"007\"", "0042", "9".repeat(60), "a\"b");
  private static final List<String> NUMBERS =
      List.of(
          "0",
          "-0",
          "-0.00",
          "007",
          "0.50",
          "10.00",
          "100",
          "1.234",
          "1,5",
          "1.",
          ".5",
          "-",
          "1e3",
          "12345678",
          "123456789",
          "-1234.567",
          "1.23456",
          "5 CR",
          "",
          "NULL",
          "1.2.3",
          "--1",
          "1-",
          "3/4",
          "1:2",
          "0.30000000000000004");
  private static final List<String> OTHERS =
      List.of(
          "2026-01-05",
          "2026-01-05 10:00:00",
          "2026-01-05T10:00:00.120+01:00",
          "05/01/2026",
          "2026-02-30",
          "true",
          "T",
          "\\x00ff",
          "\\x",
          "\\x0G",
          "x, y",
          " x ",
          "",
          "NULL",
          "a\nb",
          "{\"k\": 1.50}");

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id=id value=amount",
        "id=id value=amount scale=1",
        "id=id value=amount scale=12 null=NULL",
        "id=id value=amount decimal-mark=comma",
        "id=id value=amount id-type=LONG key=note time=day",
        "id=id sign=note plus-when=true ignore-when=*",
        "id=id compare=* as=amount=number,day=date",
        "id=id compare=* as=amount=decimal,day=time,note=boolean null=NULL",
        "id=id compare=* as=amount=float,note=json except=day rename=amount=zz exact-ids",
        "id=id compare=* as=amount=number round=1 id-type=LONG",
        "id=id,day compare=note,amount as=amount=bare-number"
      })
  void inCsvAndInJsonLines(String options) throws Exception {
    Random random = new Random(options.hashCode());
    StringBuilder csv = new StringBuilder("id,amount,day,note\n");
    StringBuilder json = new StringBuilder();
    for (int row = 0; row < ROWS; row++) {
      // Half of the file has nothing that is rejected, so that its blocks do not wait for each
      // other.
      boolean messy = row < ROWS / 2 || row > ROWS - 100 || options.contains("compare");
      List<String> cells =
          List.of(
              messy && random.nextInt(200) == 0 ? pick(IDS, random) : "" + random.nextInt(5_000),
              messy && random.nextInt(10) == 0
                  ? pick(NUMBERS, random)
                  : random.nextInt(-99, 9_999) + "." + random.nextInt(10),
              messy && random.nextInt(10) == 0
                  ? pick(OTHERS, random)
                  : "2026-03-" + random.nextInt(10, 29),
              pick(OTHERS, random));
      csv.append(
          cells.stream()
              .map(
                  cell ->
                      cell.matches("(?s).*[\",\n].*")
                          ? '"' + cell.replace("\"", "\"\"") + '"'
                          : cell)
              .collect(Collectors.joining(",", "", "\n")));
      Map<String, String> record =
          new TreeMap<>(
              Map.of(
                  "id",
                  cells.get(0),
                  "amount",
                  cells.get(1),
                  "day",
                  cells.get(2),
                  random.nextInt(50) == 0 ? "Note" : "note",
                  cells.get(3)));
      json.append(new ObjectMapper().writeValueAsString(record)).append('\n');
    }
    assertSame(csv + "Total,5,2026-03-10,true\n", options);
    assertSame(json.toString(), options);
  }

  @Test
  void aTotalAtTheEndIsFoundToBeTheSumOfAllBlocks() throws Exception {
    String rows = "id,amount\n" + "order-1234567890,2.5\n".repeat(40_000) + "order-0,100000\n";

    assertThat(assertSame(rows, "id=id value=amount").inOrder)
        .singleElement()
        .asString()
        .contains("line 40002", "looks like a footer");
  }

  @Test
  void changeEventsAreJudgedInTheirOrder() throws Exception {
    String plain =
        "{\"id\":1,\"amount\":2,\"padding\":\"................................\"}\n".repeat(4_000);
    String event =
        "{\"op\":\"%s\",\"before\":null,\"after\":{\"id\":2,\"amount\":3},\"source\":{\"table\":\"t\",\"snapshot\":\"%s\"}}\n";
    String rows =
        plain
            + "null\n"
            + plain
            + event.formatted("c", "false")
            + plain
            + "null\n"
            + event.formatted("r", "true")
            + plain;

    assertThat(assertSame(rows, "id=id value=amount").inOrder)
        .hasSize(2)
        .last()
        .asString()
        .contains("after changes");
  }

  @Test
  void aFileThatWasCutShortFallsShort() throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (GZIPOutputStream zip = new GZIPOutputStream(bytes)) {
      zip.write(
          IntStream.range(0, 500_000)
              .mapToObj(id -> id + ",1\n")
              .collect(Collectors.joining("", "id,amount\n", ""))
              .getBytes(UTF_8));
    }
    Path file =
        Files.write(
            folder.resolve("cut.gz"), Arrays.copyOf(bytes.toByteArray(), bytes.size() - 20_000));
    SourceSpec source = new SourceSpec(file.toString(), 1, Outcome.settings("id=id"), false);

    List<Shortfall> missed =
        new Scan(Outcome.sketch(), null, 3)
            .run(
                List.of(new ScanSplit.OfFile(source, file.toString())),
                split -> (BatchVisitor) (updates, records) -> {});

    assertThat(missed)
        .singleElement()
        .extracting(Shortfall::reason)
        .asString()
        .containsPattern("cut.gz after line \\d{6}: the file ends early");
  }

  private static String pick(List<String> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }

  private Seen assertSame(String text, String options) throws Exception {
    String path = Files.writeString(folder.resolve("rows"), text).toString();
    SourceSpec source = new SourceSpec(path, 1, Outcome.settings(options.split(" ")), false);
    List<ScanSplit> splits = List.of(new ScanSplit.OfFile(source, path));
    Scan scan = new Scan(Outcome.sketch(options.split(" ")), null, 3);
    Seen alone = new Seen();
    Seen shared = new SeenInBatches();

    assertThat(scan.run(splits, split -> alone)).isEmpty();
    assertThat(scan.run(splits, split -> shared)).isEmpty();

    assertThat(shared.inOrder).isEqualTo(alone.inOrder);
    assertThat(shared.counts).isNotEmpty().isEqualTo(alone.counts);
    assertThat(shared.hadBlocks).isTrue();
    return shared;
  }

  private static class Seen implements SplitVisitor {
    final Map<String, Integer> counts = new HashMap<>();
    final List<String> inOrder = new ArrayList<>();
    volatile boolean hadBlocks;

    @Override
    public void visit(ScannedRecord record) {
      add(record.updates());
    }

    synchronized void add(UpdateBatch updates) {

      for (int i = 0; i < updates.size(); i++) {
        Update update = updates.get(i);
        counts.merge(
            update.id + " " + update.units + " " + update.key() + " " + update.time,
            1,
            Integer::sum);
      }
    }

    @Override
    public void unreadable(ScannedRecord record, BadRecordException why) {
      inOrder.add(
          record.position()
              + " "
              + why.getMessage()
              + " "
              + why.placement()
              + " "
              + new String(record.original(), UTF_8));
    }

    @Override
    public void found(Finding finding) {
      inOrder.add(finding.message());
    }

    @Override
    public void noted(String note) {
      inOrder.add(note);
    }
  }

  private static final class SeenInBatches extends Seen implements BatchVisitor {
    @Override
    public void visit(UpdateBatch updates, int records) {
      if (records != 1) {
        hadBlocks = true;
      }
      add(updates);
    }
  }
}
