package dev.ellzero.flink.internal.sink;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.sink.TopicEncoding.Version;
import dev.ellzero.formats.internal.report.CaveatSummary;
import dev.ellzero.formats.internal.report.DetailsHeader;
import dev.ellzero.formats.internal.report.EntryKinds;
import dev.ellzero.formats.internal.report.JoinedDetails;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class PartsFitTheirLimitTest {
  private static final String KEY = "2026-01-05T10:00:00Z/1/=eu";

  static Stream<TopicEncoding> encodings() {
    return Stream.of(
        new TopicEncoding.SingleObject(Version.FIRST),
        new TopicEncoding.SingleObject(Version.SECOND),
        new TopicEncoding.Registered(Version.FIRST, 7),
        new TopicEncoding.Registered(Version.SECOND, 7),
        new TopicEncoding.Json());
  }

  @ParameterizedTest
  @MethodSource("encodings")
  void anyReportFitsAndJoinsToWhatItWas(TopicEncoding encoding) throws IOException {
    Random random = new Random(1);
    for (int trial = 0; trial < 60; trial++) {
      ReportRecord report =
          report(
              random.nextInt(30),
              1 + random.nextInt(trial + 1),
              random.nextInt(1 + trial / 3),
              "why");
      int limit = trial % 2 == 0 ? 1_000 : 1_000 + random.nextInt(5_000);

      List<ReportRecord> parts = checkedParts(encoding, report, limit);

      JoinedDetails joined = new JoinedDetails();
      parts.forEach(joined::add);
      assertThat(joined.sources()).isEqualTo(report.getSources());
      assertThat(joined.caveats()).isEqualTo(report.getCaveats());
      assertThat(parts).flatMap(ReportRecord::getEntries).isEqualTo(report.getEntries());
    }
  }

  @ParameterizedTest
  @MethodSource("encodings")
  void aMessageThatAloneIsTooLongIsCut(TopicEncoding encoding) throws IOException {
    ReportRecord report = report(0, 2, 12, "\u0001😀".repeat(330));

    JoinedDetails joined = new JoinedDetails();
    checkedParts(encoding, report, 1_000).forEach(joined::add);

    assertThat(joined.caveats())
        .hasSize(12)
        .allSatisfy(caveat -> assertThat(caveat.getMessage()).startsWith("\u0001😀").endsWith("…"));
  }

  @ParameterizedTest
  @MethodSource("encodings")
  void whereThereIsRoomEveryPartHasAllSourcesAndCaveats(TopicEncoding encoding) throws IOException {
    ReportRecord report = report(100, 2, 1, "why");

    assertThat(checkedParts(encoding, report, 2_000))
        .hasSizeGreaterThan(1)
        .allMatch(part -> part.getSources().equals(report.getSources()))
        .allMatch(part -> part.getCaveats().equals(report.getCaveats()));
  }

  @ParameterizedTest
  @MethodSource("encodings")
  void theHalvesOfAChangeFitAndArePairedAgainInTheirPart(TopicEncoding encoding)
      throws IOException {
    Random random = new Random(1);
    List<EntryRecord> halves = new ArrayList<>();
    for (int n = 0; n < 200; n++) {
      String id = "x".repeat(random.nextInt(200)) + n;
      for (int half = random.nextInt(3); half >= 0; half--) {
        halves.add(ReportSchemas.entry(id, random.nextBoolean() ? "1" : "-1", null, true));
      }
    }
    ReportRecord report = report(0, 2, 0, "");
    report.setEntries(EntryKinds.pair(halves));
    report.setKinds(EntryKinds.count(report.getEntries()));

    assertThat(checkedParts(encoding, report, 1_000))
        .flatMap(
            part ->
                DetailsHeader.restore(
                        ReportSchemas.toSecond(ReportSchemas.toFirst(part)),
                        DetailsHeader.encode(part))
                    .getEntries())
        .isEqualTo(report.getEntries());
  }

  private static List<ReportRecord> checkedParts(
      TopicEncoding encoding, ReportRecord report, int limit) throws IOException {
    List<ReportRecord> parts = encoding.split(report, KEY, limit);
    for (ReportRecord part : parts) {
      byte[] value = encoding.encode(part);
      byte[] header = encoding.header(part);
      int headerBytes =
          header == null ? 0 : DetailsHeader.NAME.getBytes(UTF_8).length + header.length;
      assertThat(KEY.length() + value.length + headerBytes).isLessThanOrEqualTo(limit);
      assertThat(CaveatSummary.kinds(part.getCaveats()))
          .isEqualTo(CaveatSummary.kinds(report.getCaveats()));
      assertThat(EncodedRevision.of(value)).hasValue(41);
    }
    return parts;
  }

  private static ReportRecord report(int entries, int sources, int caveats, String message) {
    ReportRecord report = TestReports.window("eu", 1_767_610_800_000L, 41, entries);
    report.setSources(
        IntStream.range(0, sources)
            .mapToObj(n -> new SourceRecord("kafka:topic-" + n / 2, 1, 600_000L, "-19.99"))
            .toList());
    Caveat.Kind[] kinds = Caveat.Kind.values();
    List<CaveatRecord> listed = new ArrayList<>();
    for (int n = 0; n < caveats; n++) {
      listed.add(new CaveatRecord(kinds[n % kinds.length].name(), "kafka:topic-" + n, 1L, message));
    }
    report.setCaveats(listed);
    return report;
  }
}
