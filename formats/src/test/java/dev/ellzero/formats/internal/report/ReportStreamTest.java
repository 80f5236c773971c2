package dev.ellzero.formats.internal.report;

import static dev.ellzero.formats.internal.report.SampleReports.entry;
import static dev.ellzero.formats.internal.report.SampleReports.exact;
import static dev.ellzero.formats.internal.report.SampleReports.written;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.v2.ReportRecord;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.specific.SpecificDatumReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ReportStreamTest {
  private static final ReportRecord REPORT = exact(entry("é", "-19.99")).build();

  @ParameterizedTest
  @EnumSource(names = {"TABLE", "JSON", "CSV"})
  void continuedOutputEqualsOutputWrittenInOneGo(ReportFormat format) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    for (boolean continuing : List.of(false, true)) {
      try (ReportWriter writer = format.open(out, continuing)) {
        writer.write(exact(entry("a", "1")).build());
      }
    }

    assertThat(format.appendable()).isTrue();
    assertThat(out.toString(UTF_8))
        .isEqualTo(written(format, exact(entry("a", "1")), exact(entry("a", "1"))));
  }

  @ParameterizedTest
  @EnumSource(names = {"AVRO", "HTML"})
  void aContainerOrPageCannotBeContinued(ReportFormat format) {
    assertThatThrownBy(() -> format.open(new ByteArrayOutputStream(), true))
        .hasMessageContaining("cannot be continued");
  }

  @ParameterizedTest
  @EnumSource
  void closingFinishesTheOutputButLeavesTheStreamOpen(ReportFormat format) throws IOException {
    ByteArrayOutputStream out =
        new ByteArrayOutputStream() {
          @Override
          public void close() {
            throw new AssertionError("the stream was closed");
          }
        };
    ReportWriter writer = format.open(out, false);
    writer.write(REPORT);
    writer.close();
    int size = out.size();
    writer.close();

    assertThat(out.size()).isPositive().isEqualTo(size);
  }

  @Test
  void aContainerIsReadableAfterEveryFlush() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ReportWriter writer = ReportFormat.AVRO.open(out, false);
    writer.write(REPORT);
    writer.write(exact().build());
    writer.flush();

    List<ReportRecord> read = new ArrayList<>();
    try (DataFileStream<ReportRecord> container =
        new DataFileStream<>(
            new ByteArrayInputStream(out.toByteArray()),
            new SpecificDatumReader<>(ReportRecord.class))) {
      container.forEach(read::add);
    }
    assertThat(read).containsExactly(REPORT, exact().build());
  }
}
