package dev.ellzero.formats.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.KindCounts;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A report's sources, caveats and kinds in JSON: the same in a line, a CSV cell and a Kafka header.
 */
final class DetailsJson {
  private DetailsJson() {}

  /** Writes the field {@code sources}, and {@code caveats} and {@code kinds} if there are any. */
  static void writeFields(JsonGenerator json, ReportRecord report) throws IOException {
    json.writeFieldName("sources");
    writeSources(json, report.getSources());
    if (!report.getCaveats().isEmpty()) {
      json.writeFieldName("caveats");
      writeCaveats(json, report.getCaveats());
    }
    if (report.getKinds() != null) {
      json.writeObjectFieldStart("kinds");
      json.writeNumberField("lost", report.getKinds().getLost());
      json.writeNumberField("extra", report.getKinds().getExtra());
      json.writeNumberField("changed", report.getKinds().getChanged());
      json.writeEndObject();
    }
  }

  static byte[] ofSources(List<SourceRecord> sources) {
    return JsonText.value(json -> writeSources(json, sources));
  }

  static byte[] ofCaveats(List<CaveatRecord> caveats) {
    return JsonText.value(json -> writeCaveats(json, caveats));
  }

  static List<SourceRecord> sources(JsonFields parent) {
    return parent.objectsIfSet("sources").stream()
        .map(
            json ->
                new SourceRecord(
                    json.text("name"),
                    json.integer("sign"),
                    json.whole("updates"),
                    json.decimal("sum")))
        .toList();
  }

  static List<CaveatRecord> caveats(JsonFields parent) {
    return parent.objectsIfSet("caveats").stream()
        .map(
            json ->
                new CaveatRecord(
                    json.text("kind"),
                    json.text("source"),
                    json.whole("count"),
                    json.text("message")))
        .toList();
  }

  static @Nullable KindCounts kinds(JsonFields parent) {
    if (!parent.has("kinds")) {
      return null;
    }
    JsonFields json = parent.object("kinds");
    return new KindCounts(json.whole("lost"), json.whole("extra"), json.whole("changed"));
  }

  private static void writeSources(JsonGenerator json, List<SourceRecord> sources)
      throws IOException {
    json.writeStartArray();
    for (SourceRecord source : sources) {
      json.writeStartObject();
      json.writeStringField("name", source.getName());
      json.writeNumberField("sign", source.getSign());
      json.writeNumberField("updates", source.getUpdates());
      json.writeNumberField("sum", new BigDecimal(source.getSum()));
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private static void writeCaveats(JsonGenerator json, List<CaveatRecord> caveats)
      throws IOException {
    json.writeStartArray();
    for (CaveatRecord caveat : caveats) {
      json.writeStartObject();
      json.writeStringField("kind", caveat.getKind());
      json.writeStringField("source", caveat.getSource());
      json.writeNumberField("count", caveat.getCount());
      json.writeStringField("message", caveat.getMessage());
      json.writeEndObject();
    }
    json.writeEndArray();
  }
}
