package dev.ellzero.cli.internal.http;

import java.util.Locale;

/** The families of {@code /metrics}. One whose name ends in {@code _total} is a counter. */
public enum Metric {
  HEALTHY("1 if /health answers 200, else 0."),
  UPTIME_SECONDS("How long this process has served metrics."),
  REPORTS_TOTAL("Reports by status. Each revision is one."),
  VERDICTS_TOTAL("Reports by what they prove, as --check judges them."),
  ENTRIES_TOTAL("Entries listed in reports."),
  CAVEATS_TOTAL("Reports with a caveat of this kind."),
  REJECTED_RECORDS_TOTAL("Input records that were unreadable or late."),
  LAST_REPORT_AGE_SECONDS("Time since the newest report was made."),
  LAST_CHECKPOINT_AGE_SECONDS("Time since the newest checkpoint completed."),
  CHECKPOINTS_TOTAL("Checkpoints that completed."),
  RESTARTS_TOTAL("Restarts of the job after a failure."),
  SOURCE_RECORDS_TOTAL("Records read from a source since the job last started or restarted."),
  SOURCE_LAG_OFFSETS("Offsets of a live topic that the job has yet to read."),
  SOURCE_STALLED("1 if a source has had input waiting for a minute while none was read."),
  WAITING_REPLAYS("Reports that wait for their input to be read again."),
  STATE_BYTES("The heap size of the sketches in state."),
  TAIL_LAG_OFFSETS("Offsets of its topic that tail has yet to read, uncommitted ones included."),
  TAIL_UNREADABLE_RECORDS_TOTAL("Records of its topic that tail could not read.");

  final String help;

  Metric(String help) {
    this.help = help;
  }

  /** Returns the name that Prometheus sees. */
  public String family() {
    return "ellzero_" + name().toLowerCase(Locale.ROOT);
  }

  String type() {
    return name().endsWith("_TOTAL") ? "counter" : "gauge";
  }
}
