package dev.ellzero.flink.internal.job;

import static dev.ellzero.formats.internal.options.Option.flag;
import static dev.ellzero.formats.internal.options.Option.text;
import static dev.ellzero.formats.internal.options.Values.choice;
import static dev.ellzero.formats.internal.options.Values.integer;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.OptionSet;
import dev.ellzero.formats.internal.options.PlainOptions;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.time.Triggers;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.stream.Stream;

/** The options of {@code ellzero run} and of the job jar. */
public final class JobOptions {
  /** Options that stand together in the reference page. */
  public record Group(String title, List<Option<?>> options) {}

  public static final Option<Duration> WINDOW =
      span("window", "Report event-time windows of this length. Without it, a running total.");
  public static final Option<Duration> SLIDE = span("slide", "Start a sliding window this often.");
  public static final Option<Boolean> CHANGES =
      flag("changes", "Report each window minus the one before.");
  public static final Option<Duration> SETTLE =
      span(
          "settle",
          "Report an id only if it is still not zero this long after its window's end, rounded up"
              + " to whole windows.");
  public static final Option<Duration> LATENESS =
      delay("lateness", "Fold in updates this late, and report their windows again.").orElse("0");
  public static final Option<Duration> RETAIN =
      delay("retain", "Keep a closed window this long, in event time, for requests.").orElse("0");
  public static final Option<Duration> OUT_OF_ORDER =
      delay(
              "out-of-order",
              "Hold each partition's watermark this far behind its latest event time.")
          .orElse("5s");
  public static final Option<Duration> IDLE_AFTER =
      span(
              "idle-after",
              "Treat a partition as idle once it has been read to its end for this long.")
          .orElse("10s");
  public static final Option<Duration> CLOSE_AFTER =
      span("close-after", "Close the last windows once every partition has been idle this long.")
          .orElse("30s");
  public static final Option<Duration> MAX_JUMP =
      span(
          "max-jump",
          "One record alone advances its partition's watermark by at most this. Without it 1d, or two windows if"
              + " that is more.");
  public static final Option<Duration> MAX_FUTURE =
      delay("max-future", "Reject a topic's record dated further ahead of the clock.").orElse("1d");
  public static final Option<Integer> MAX_OPEN_WINDOWS =
      Option.of(
              "max-open-windows",
              "N",
              integer(1, Integer.MAX_VALUE),
              "Stop when more windows than this are open at once.")
          .orElse(Integer.toString(Triggers.DEFAULT_MAX_OPEN_PANES));
  public static final Option<Duration> REPORT_EVERY =
      delay(
          "report-every",
          "Report running totals that have had updates this often; 0 is never. Without it 10s,"
              + " or only at the end of bounded input.");

  public static final Option<String> OUTPUT =
      text("output", "TARGET", "Where reports go: -, a file or kafka:TOPIC.").orElse("-");
  public static final Option<ReportFormat> OUTPUT_FORMAT =
      Option.of(
          "output-format",
          "FORMAT",
          choice(ReportFormat.class),
          "table, json, csv, avro or html. Without it, a file's ending decides, a topic gets avro"
              + " and the rest a table.");
  public static final Option<String> OUTPUT_REGISTRY =
      text(
          "output-registry",
          "URL",
          "Write a topic's reports in the Confluent wire format; the other --registry options apply.");
  public static final Option<Integer> OUTPUT_SCHEMA =
      Option.of(
              "output-schema",
              "VERSION",
              integer(1, 2),
              "The Avro schema of a topic's reports: 1 has sources and caveats in a Kafka header, 2"
                  + " in the value.")
          .orElse("1");
  public static final Option<BigDecimal> MIN_ABS =
      Option.of("min-abs", "VALUE", JobOptions::magnitude, "Leave out entries smaller than this.")
          .orElse("0");
  public static final Option<Integer> PART_BYTES =
      Option.of(
              "part-bytes",
              "N",
              integer(1_000, 1 << 30),
              "Split a topic's reports into records of at most this size, header included.")
          .orElse("524288");

  /** Where rejected records go if no option says, and the output is no topic. */
  public static final String USUAL_REJECTED_FILE = "ellzero-rejected.jsonl";

  public static final Option<String> REJECTED =
      text(
          "rejected",
          "TARGET",
          "Where rejected records go: a file or kafka:TOPIC. Without it kafka:NAME-rejected if"
              + " the reports go to a topic, else ellzero-rejected.jsonl.");
  public static final Option<Integer> GIVE_UP_AFTER =
      Option.of(
              "give-up-after",
              "N",
              integer(0, Integer.MAX_VALUE),
              "Stop if a source's first N records, or all of a file's, are rejected; 0 is never.")
          .orElse("100");

  public static final Option<Boolean> EXPLAIN =
      flag(
          "explain",
          "Read the input again, and show the records behind each entry. For runs that end.");
  public static final Option<Boolean> CHECK =
      flag(
          "check",
          "Exit with 4 if an id is known not to be zero, else with 3 unless all is clear. Not for"
              + " flink run.");

  public static final Option<String> NAME =
      Option.of(
              "name",
              "NAME",
              JobOptions::name,
              "The job's name. It reads NAME-requests and answers on NAME-answers.")
          .orElse("ellzero");
  public static final Option<Boolean> BOUNDED = flag("bounded", "Stop at the topics' present end.");

  /** A Kafka timestamp; either extreme of long stands for that end of the topic. */
  public static final Option<Long> START =
      Option.of(
              "start",
              "WHERE",
              JobOptions::startTime,
              "Where a job with no state starts in a topic: earliest, latest or an ISO 8601 time.")
          .orElse("earliest");

  public static final Option<Boolean> MOVED_TOPICS =
      flag(
          "moved-topics",
          "Resume in topics that were made anew, with the same records at the same offsets.");
  public static final Option<Boolean> NO_REQUESTS =
      flag("no-requests", "Answer no requests, and need no topics for them.");
  public static final Option<Boolean> NO_TOTAL =
      flag("no-total", "Beside windows, keep no running total for requests.");
  public static final Option<String> TRANSACTION_PREFIX =
      text(
          "transaction-prefix",
          "TEXT",
          "Starts the job's Kafka transactional ids. Without it, the name and a digest of the"
              + " job's options.");
  public static final Option<Boolean> ACCEPT_LOST_OUTPUT =
      flag(
          "accept-lost-output",
          "Resume although the broker has dropped a transaction of the job's output.");

  public static final Option<Integer> PARALLELISM =
      Option.of(
          "parallelism",
          "N",
          integer(1, 32_768),
          "Subtasks for each operator, or threads in a run without Flink. Without it, the cores up to 4 (threads: 8), or the cluster's setting.");
  public static final Option<Duration> CHECKPOINT_EVERY =
      span("checkpoint-every", "Checkpoint, and so commit a topic's reports, this often.")
          .orElse("5s");
  public static final Option<String> STATE_DIR =
      text("state-dir", "DIR", "Keep checkpoints here; the same command resumes from them.");
  public static final Option<String> FROM_SAVEPOINT =
      text("from-savepoint", "PATH", "Start from a savepoint, unless --state-dir has state.");
  public static final Option<Integer> WEB_UI =
      Option.of(
          "web-ui", "PORT", integer(1, 65_535), "Serve Flink's web UI on this loopback port.");
  public static final String HTTP_HELP =
      "Serve a live page, /metrics and /health, with no login; on loopback unless HOST is given.";
  public static final Option<InetSocketAddress> HTTP =
      Option.of("http", "[HOST:]PORT", Values::listenAddress, HTTP_HELP);

  /** The options that need {@link #WINDOW}. */
  static final List<Option<?>> OF_WINDOWS =
      List.of(
          SLIDE,
          CHANGES,
          SETTLE,
          LATENESS,
          RETAIN,
          OUT_OF_ORDER,
          IDLE_AFTER,
          CLOSE_AFTER,
          MAX_JUMP,
          MAX_FUTURE,
          MAX_OPEN_WINDOWS,
          NO_TOTAL);

  public static final List<Group> GROUPS =
      List.of(
          new Group("Records", SourceOptions.ALL),
          new Group("The sketch", SketchOptions.ALL),
          new Group("Windows and totals", join(List.of(WINDOW), OF_WINDOWS, List.of(REPORT_EVERY))),
          new Group(
              "Output",
              List.of(
                  OUTPUT,
                  OUTPUT_FORMAT,
                  OUTPUT_REGISTRY,
                  OUTPUT_SCHEMA,
                  MIN_ABS,
                  PART_BYTES,
                  REJECTED,
                  GIVE_UP_AFTER,
                  EXPLAIN,
                  CHECK)),
          new Group(
              "Kafka",
              List.of(
                  KafkaAccess.BOOTSTRAP_SERVERS,
                  BOUNDED,
                  START,
                  MOVED_TOPICS,
                  NAME,
                  NO_REQUESTS,
                  TRANSACTION_PREFIX,
                  ACCEPT_LOST_OUTPUT)),
          new Group(
              "Flink",
              List.of(PARALLELISM, CHECKPOINT_EVERY, STATE_DIR, FROM_SAVEPOINT, WEB_UI, HTTP)),
          new Group("The plain layout", PlainOptions.ALL));

  public static final OptionSet SET =
      new OptionSet(
          GROUPS.stream().flatMap(group -> group.options().stream()).toList(),
          join(SourceOptions.ALL, List.of(KafkaAccess.BOOTSTRAP_SERVERS), List.of(START)));

  private JobOptions() {}

  /** Returns the topic on which a job reads requests. */
  public static String requestTopic(String jobName) {
    return jobName + "-requests";
  }

  /** Returns the topic on which a job answers. */
  public static String answerTopic(String jobName) {
    return jobName + "-answers";
  }

  private static Option<Duration> span(String name, String help) {
    return Option.of(name, "DURATION", Values::positiveDuration, help);
  }

  private static Option<Duration> delay(String name, String help) {
    return Option.of(name, "DURATION", Values::duration, help);
  }

  private static List<Option<?>> join(List<Option<?>> a, List<Option<?>> b, List<Option<?>> c) {
    return Stream.of(a, b, c).flatMap(List::stream).toList();
  }

  private static Long startTime(String text) {
    try {
      return switch (text) {
        case "earliest" -> Long.MIN_VALUE;
        case "latest" -> Long.MAX_VALUE;
        default -> Math.max(0, Instant.parse(text).toEpochMilli());
      };
    } catch (DateTimeParseException | ArithmeticException e) {
      throw new IllegalArgumentException(
          "expected earliest, latest or a time such as 2026-01-05T10:00:00Z", e);
    }
  }

  private static BigDecimal magnitude(String text) {
    if (!text.matches("\\d{1,20}(\\.\\d{1,20})?")) {
      throw new IllegalArgumentException("expected a number without a sign, such as 0.01");
    }
    return new BigDecimal(text);
  }

  private static String name(String text) {
    if (!text.matches("[A-Za-z0-9._-]{1,200}")) {
      throw new IllegalArgumentException("expected letters, digits, '.', '_' or '-'");
    }
    return text;
  }
}
