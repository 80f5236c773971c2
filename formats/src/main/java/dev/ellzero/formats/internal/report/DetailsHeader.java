package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.ReportRecord;
import org.jspecify.annotations.Nullable;

/**
 * The Kafka header that carries a report's sources, caveats and kinds beside a value in the first
 * schema. A field more in the value would change its fingerprint, and existing consumers would
 * refuse it.
 */
public final class DetailsHeader {
  /** The header's key. */
  public static final String NAME = "ellzero.details";

  /** Goes up only when a field changes its meaning; readers pass over fields that are added. */
  private static final int VERSION = 1;

  private DetailsHeader() {}

  /** Returns the header's value. */
  public static byte[] encode(ReportRecord report) {
    return JsonText.object(
        json -> {
          json.writeNumberField("version", VERSION);
          DetailsJson.writeFields(json, report);
        });
  }

  /**
   * Returns the report that a record's value and its header, if it has one, hold between them.
   *
   * @throws IllegalArgumentException naming the cause, if the header is damaged or too new
   */
  public static ReportRecord restore(ReportRecord value, byte @Nullable [] header) {
    if (header == null) {
      return CaveatSummary.takeFrom(value);
    }
    ReportRecord report = ReportSchemas.copy(value);
    try {
      JsonFields json = JsonFields.parse(header);
      int version = json.integer("version");
      if (version != VERSION) {
        throw new IllegalArgumentException(
            "it has version " + version + ", and this ellzero reads " + VERSION);
      }
      report.setSources(DetailsJson.sources(json));
      report.setCaveats(DetailsJson.caveats(json));
      report.setKinds(DetailsJson.kinds(json));
      if (report.getKinds() != null) {
        report.setEntries(EntryKinds.pair(report.getEntries()));
      }
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "its header " + NAME + " cannot be read: " + e.getMessage(), e);
    }
    return CaveatSummary.takeFrom(report);
  }
}
