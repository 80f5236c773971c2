package dev.ellzero.formats.internal.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.KindCounts;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class PairingTest {
  private static LocatedSpec spec(IdType type, int idBytes, int capacity, long seed) {
    LocatedSpec.Builder builder = LocatedSpec.builder(capacity).seed(seed);
    PairedIds.configure(builder, type, idBytes);
    return builder.build();
  }

  private static String id(IdType type, int n) {
    return switch (type) {
      case LONG -> Long.toString((n - 50) * 184_467_440_737_095_516L);
      case UUID -> new UUID(-n, n).toString();
      case IP -> n % 2 == 0 ? "10.0.0." + n : "ffff:ffff:ffff:ffff:ffff:ffff:ffff:" + (1_000 + n);
      case TEXT -> "é😀".repeat(n % 4) + n;
    };
  }

  @ParameterizedTest
  @EnumSource(IdType.class)
  void eachIdIsOneEntryWithItsNetCount(IdType type) {
    Random random = new Random(1);
    LocatedSpec spec = spec(type, 21, 400, 0);
    Sketch sketch = spec.newSketch();
    Map<String, String> expected = new HashMap<>();
    for (int n = 0; n < 100; n++) {
      List<Long> plus = new ArrayList<>(random.longs(random.nextInt(4), -1, 2).boxed().toList());
      List<Long> minus = new ArrayList<>(random.longs(random.nextInt(4), -1, 2).boxed().toList());
      String id = id(type, n);
      plus.forEach(cells -> add(sketch, type, id, cells, 1));
      minus.forEach(cells -> add(sketch, type, id, cells, -1));
      plus.removeIf(minus::remove);
      int net = plus.size() - minus.size();
      if (!plus.isEmpty() || !minus.isEmpty()) {
        String kind = net > 0 ? "lost" : net < 0 ? "extra" : "changed";
        expected.put(id, kind + " " + net + " " + Math.min(plus.size(), minus.size()));
      }
    }

    ReportRecord report = paired(sketch);

    assertThat(
            report.getEntries().stream()
                .collect(Collectors.toMap(EntryRecord::getId, PairingTest::describe)))
        .isEqualTo(expected);
    assertThat(report.getEstimatedSupport()).isEqualTo(expected.size());
    assertThat(report.getEntries())
        .noneMatch(EntryRecord::getTruncated)
        .map(entry -> -Math.abs(Long.parseLong(entry.getValue())))
        .isSorted();
  }

  private static String describe(EntryRecord entry) {
    long implied = entry.getKind().equals("changed") ? 1 : 0;
    return entry.getKind()
        + " "
        + entry.getValue()
        + " "
        + Objects.requireNonNullElse(entry.getChangedRecords(), implied);
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 12, 45, 300, 4_096})
  void theHalvesOfAWideIdPairAndOtherWideIdsDoNot(int idBytes) {
    Sketch sketch = spec(IdType.TEXT, idBytes, 10, 0).newSketch();
    String start = "a😀".repeat(1_000);
    add(sketch, IdType.TEXT, start + "1", 1, 1);
    add(sketch, IdType.TEXT, start + "1", 2, -1);
    add(sketch, IdType.TEXT, start + "2", 1, 1);
    add(sketch, IdType.TEXT, start + "3", 1, -1);

    ReportRecord report = paired(sketch);

    assertThat(report.getKinds()).isEqualTo(new KindCounts(1L, 1L, 1L));
    assertThat(report.getEntries())
        .allMatch(EntryRecord::getTruncated)
        .allMatch(entry -> start.startsWith(entry.getId().replaceAll("…\\p{XDigit}{16}$", "")));
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 45})
  void anIdThatIsNotUtf8DiffersFromTheTextThatItPrintsAs(int idBytes) {
    Sketch sketch = spec(IdType.TEXT, idBytes, 10, 0).newSketch();
    add(sketch, IdType.TEXT, "a\ud800", 1, 1);
    add(sketch, IdType.TEXT, Id.of("a\ud800").toString(), 1, -1);
    add(sketch, IdType.TEXT, "b\ud800", 1, 1);
    add(sketch, IdType.TEXT, "b\ud800", 2, -1);

    ReportRecord report = paired(sketch);

    assertThat(report.getKinds()).isEqualTo(new KindCounts(1L, 1L, 1L));
    assertThat(report.getEntries()).map(EntryRecord::getId).doesNotHaveDuplicates();
  }

  @Test
  void aPartialReportHasHalvesAndSaysSo() {
    Sketch sketch = spec(IdType.LONG, 0, 1_000, 0).newSketch();
    for (int id = 0; id < 700; id++) {
      add(sketch, IdType.LONG, "" + id, 1, 1);
      add(sketch, IdType.LONG, "" + id, 2, -1);
    }

    ReportRecord report = paired(sketch);

    assertThat(report.getStatus()).isEqualTo(ReportStatus.PARTIAL);
    assertThat(report.getKinds()).isNull();
    assertThat(report.getReason()).contains("one half of a change");
    assertThat(report.getEntries())
        .isNotEmpty()
        .allMatch(entry -> entry.getKind() == null && Long.parseLong(entry.getId()) < 700);
  }

  @Test
  void aLongIdTakesAsMuchRoomAsAUuid() {
    assertThat(spec(IdType.LONG, 45, 1_000, 0).maxBytes())
        .isEqualTo(LocatedSpec.builder(1_000).idType(IdType.UUID).build().maxBytes());
  }

  @Test
  void theSeedKeysTheHashAndTheCapacityDoesNot() {
    assertThat(hash(10, 1)).isEqualTo(hash(5_000, 1)).isNotEqualTo(hash(10, 2));
  }

  private static long hash(int capacity, long seed) {
    return new PairedIds(spec(IdType.TEXT, 45, capacity, seed)).hasher().hashCharsToLong("paid");
  }

  private static void add(Sketch sketch, IdType type, String text, long cells, int count) {
    PairedIds ids = new PairedIds(sketch.spec());
    Id id = new Id().parse(type, text);
    ids.join(id, cells);
    assertThat(ids.cellsHash(id.toString())).isEqualTo(cells);
    sketch.add(id, count * 10_000L);
  }

  private static ReportRecord paired(Sketch sketch) {
    Decoded decoded = sketch.decode();
    ReportRecord raw =
        ReportRecord.newBuilder()
            .setRevision(0)
            .setStatus(ReportStatus.valueOf(decoded.status().name()))
            .setUpdates(1)
            .setEstimatedSupport(decoded.estimatedSupport())
            .setPart(1)
            .setParts(1)
            .setEntries(
                decoded.entries().stream()
                    .map(
                        e ->
                            ReportSchemas.entry(
                                e.id(), e.value().toPlainString(), null, e.truncated()))
                    .toList())
            .build();
    return Pairing.apply(raw, new PairedIds(sketch.spec()));
  }
}
