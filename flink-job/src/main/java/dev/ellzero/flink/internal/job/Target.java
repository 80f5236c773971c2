package dev.ellzero.flink.internal.job;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Where output goes, as the user wrote it: -, a file or kafka:TOPIC. */
public record Target(String location) {
  private static final String TOPIC = "kafka:";

  /** Returns whether this is a topic. */
  public boolean isTopic() {
    return location.startsWith(TOPIC);
  }

  /** Returns whether this is standard output. */
  public boolean isConsole() {
    return location.equals("-");
  }

  /** Returns the name of the topic that this is. */
  public String topic() {
    return location.substring(TOPIC.length());
  }

  /** Returns a file's path from the root, since tasks may run in another folder. */
  public String path() {
    return isConsole() ? location : Path.of(location).toAbsolutePath().normalize().toString();
  }

  /** Returns the format that goes with this target. */
  ReportFormat usualFormat() {
    if (isTopic()) {
      return ReportFormat.AVRO;
    }
    return switch (location.substring(location.lastIndexOf('.') + 1).toLowerCase(Locale.ROOT)) {
      case "json", "jsonl", "ndjson" -> ReportFormat.JSON;
      case "csv" -> ReportFormat.CSV;
      case "avro" -> ReportFormat.AVRO;
      case "html", "htm" -> ReportFormat.HTML;
      default -> ReportFormat.TABLE;
    };
  }

  /** Refuses a target that is one of the inputs. */
  void checkApartFrom(List<SourceSpec> sources, Option<?> option) {
    for (SourceSpec source : sources) {
      boolean same =
          (isTopic() || source.isTopic())
              ? location.equals(source.location())
              : (!isConsole() && source.files().stream().anyMatch(this::isSameFile));
      if (same) {
        throw new UsageException(option + " " + location + " is also an input; name another");
      }
    }
  }

  private boolean isSameFile(String other) {
    try {
      return Files.isSameFile(Path.of(location), Path.of(other));
    } catch (IOException missing) {
      return false;
    }
  }
}
