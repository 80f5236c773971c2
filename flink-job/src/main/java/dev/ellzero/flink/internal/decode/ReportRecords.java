package dev.ellzero.flink.internal.decode;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.SourceTotal;
import dev.ellzero.flink.internal.caveat.CaveatKinds;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.request.RefusedRequest;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Between reports and the records of their Avro contract. */
public final class ReportRecords {
  /** Reports that are equal in this order are revisions of each other. */
  public static final Comparator<ReportRecord> BY_WINDOW_AND_KEY =
      Comparator.comparing(
              ReportRecord::getWindowEnd, Comparator.nullsLast(Comparator.naturalOrder()))
          .thenComparing(ReportRecord::getKey, Comparator.nullsFirst(Comparator.naturalOrder()));

  private ReportRecords() {}

  /** Returns a report as one record, however large. */
  public static ReportRecord whole(Report report) {
    Decoded decoded = report.decoded();
    return new ReportRecord(
        report.key(),
        report.windowStart(),
        report.windowEnd(),
        report.revision(),
        ReportStatus.valueOf(decoded.status().name()),
        report.updates(),
        decoded.estimatedSupport(),
        1,
        1,
        report.entries().stream()
            .map(
                e ->
                    ReportSchemas.entry(
                        e.id(), e.value().toPlainString(), text(e.error()), e.truncated()))
            .toList(),
        decoded.suggestedCapacity(),
        text(decoded.missedBelow()),
        decoded.reason(),
        report.requestId(),
        null,
        report.sources().stream()
            .map(s -> new SourceRecord(s.name(), s.sign(), s.updates(), s.sum().toPlainString()))
            .toList(),
        report.caveats().stream()
            .map(c -> new CaveatRecord(c.kind().name(), c.source(), c.count(), c.message()))
            .toList(),
        null);
  }

  /** Returns the report that a record holds. */
  public static Report of(ReportRecord record) {
    List<Entry> entries =
        record.getEntries().stream()
            .map(
                e ->
                    new Entry(
                        e.getId(),
                        new BigDecimal(e.getValue()),
                        decimal(e.getError()),
                        e.getTruncated()))
            .toList();
    return new Report(
        record.getKey(),
        record.getWindowStart(),
        record.getWindowEnd(),
        record.getRevision(),
        record.getUpdates(),
        new Decoded(
            Status.valueOf(record.getStatus().name()),
            entries,
            record.getEstimatedSupport(),
            record.getSuggestedCapacity(),
            decimal(record.getMissedBelow()),
            record.getReason()),
        record.getRequestId(),
        record.getSources().stream().map(ReportRecords::source).toList(),
        record.getCaveats().stream().map(ReportRecords::caveat).toList());
  }

  private static SourceTotal source(SourceRecord source) {
    return new SourceTotal(
        source.getName(), source.getSign(), source.getUpdates(), new BigDecimal(source.getSum()));
  }

  /** A kind that a later release added still counts, as REJECTED with its name in the message. */
  private static Caveat caveat(CaveatRecord caveat) {
    Optional<Caveat.Kind> known = CaveatKinds.named(caveat.getKind());
    String message = (known.isPresent() ? "" : caveat.getKind() + ": ") + caveat.getMessage();
    return new Caveat(
        known.orElse(Caveat.Kind.REJECTED), caveat.getSource(), caveat.getCount(), message);
  }

  /** Returns a report of the same input, with another revision and result. */
  public static Report revised(Report report, long revision, Decoded decoded) {
    return new Report(
        report.key(),
        report.windowStart(),
        report.windowEnd(),
        revision,
        report.updates(),
        decoded,
        report.requestId(),
        report.sources(),
        report.caveats());
  }

  /** Returns the answer to a request that was over the rate limit. */
  public static Report refusal(RefusedRequest refused) {
    PendingRequest request = refused.request();
    return new Report(
        request.key(),
        instant(request.windowStart()),
        null,
        0,
        0,
        failed(refused.reason()),
        request.requestId());
  }

  /** Returns the result of a request that cannot be answered. */
  static Decoded failed(String reason) {
    return new Decoded(Status.FAILED, List.of(), 0, null, null, reason);
  }

  static @Nullable Instant instant(@Nullable Long epochMillis) {
    return epochMillis == null ? null : Instant.ofEpochMilli(epochMillis);
  }

  private static @Nullable String text(@Nullable BigDecimal number) {
    return number == null ? null : number.toPlainString();
  }

  private static @Nullable BigDecimal decimal(@Nullable String text) {
    return text == null ? null : new BigDecimal(text);
  }
}
