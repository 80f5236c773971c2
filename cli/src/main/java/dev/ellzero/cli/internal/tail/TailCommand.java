package dev.ellzero.cli.internal.tail;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.check.CheckResult;
import dev.ellzero.cli.internal.check.NewestRevisions;
import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.ExitStatus;
import dev.ellzero.cli.internal.http.HttpOption;
import dev.ellzero.cli.internal.http.Monitor;
import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.cli.internal.topic.ClientOptions;
import dev.ellzero.cli.internal.topic.TopicReader;
import dev.ellzero.cli.internal.topic.TopicRecords;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.Target;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.report.TerminalText;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ellzero tail}. */
@Command(
    name = "tail",
    description = "Print a topic of reports or of rejected records.",
    customSynopsis = "ellzero tail [TOPIC] [--bounded] [OPTIONS]",
    sortOptions = false,
    modelTransformer = TailCommand.Options.class)
public final class TailCommand implements Callable<Integer> {
  /**
   * After this many unreadable records and no readable one, the topic is taken to hold no reports.
   */
  private static final int MAX_UNREADABLE_AT_START = 10;

  private final CommandStreams streams;
  @Spec private CommandSpec spec;

  @Parameters(
      arity = "0..1",
      paramLabel = "TOPIC",
      description = "NAME or kafka:NAME. Without it, the output of the job in --config.")
  private @Nullable String topicParameter;

  @Option(names = "--topic", paramLabel = "TOPIC", description = "The topic, as an option.")
  private @Nullable String topicOption;

  @Option(names = "--bounded", description = "Stop at the topic's present end.")
  private boolean bounded;

  @Option(names = "--latest", description = "Print only what is committed from now on.")
  private boolean latest;

  @Mixin private ClientOptions client;
  @Mixin private HttpOption http;

  /** Both are null without --http. */
  private @Nullable Monitor monitor;

  private @Nullable TopicProbe probe;

  /** Null without --check, since its memory grows with the topic. */
  private @Nullable NewestRevisions judged;

  private long printed;
  private long unreadable;
  private boolean incomplete;

  /** Adds those of the job's options that say where its topics and schemas are. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      return JobOptions.SET.addTo(
          command,
          Stream.concat(
                  Stream.of(KafkaAccess.BOOTSTRAP_SERVERS), SourceOptions.REGISTRY_ACCESS.stream())
              .toList());
    }
  }

  public TailCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() throws Exception {
    Settings settings = JobOptions.SET.read(spec.commandLine().getParseResult()).settings();
    if (bounded && latest) {
      throw new UsageException("--bounded with --latest would print nothing; drop one");
    }
    if (client.check() && !bounded) {
      throw new UsageException("--check needs an end to judge at; add --bounded");
    }
    judged = client.check() ? new NewestRevisions() : null;
    boolean hidden = false;
    String topic = topic(settings);
    TopicRecords records = new TopicRecords(registry(settings), client.timeout());
    KafkaAccess kafka = KafkaAccess.from(settings);
    monitor =
        http.address().map(address -> Monitor.open(address, List.of(), this::say)).orElse(null);
    try (Monitor served = monitor;
        TopicReader reader = TopicReader.open(kafka, topic, client.timeout());
        Cleanup cleanup = new Cleanup()) {
      if (!reader.exists()) {
        String missing = "there is no topic \"" + topic + "\" at " + kafka.bootstrapServers();
        if (bounded) {
          throw new UsageException(missing);
        }
        say(missing + " yet; waiting for it");
      }
      if (latest) {
        reader.skipToEnd();
      } else if (client.check()) {
        hidden = !reader.stopAtEndOfOpenTransactions();
      } else if (bounded) {
        reader.stopAtEnd();
      }
      if (served != null) {
        TopicHealth health =
            new TopicHealth(topic, latest, settings.get(JobOptions.CHECKPOINT_EVERY));
        probe = cleanup.start(() -> new TopicProbe(kafka, topic, health));
        served.watch(probe::observe);
      }
      follow(
          reader, records, cleanup.start(() -> new RecordPrinter(client.format(), streams.out())));
    }
    if (printed == 0 && unreadable == 0) {
      say(topic + " has no committed records");
    }
    if (judged != null) {
      CheckResult check = hidden ? behindOpenTransaction(topic) : judged.result();
      say(check.line());
      return check.status();
    }
    return incomplete || unreadable > 0 ? ExitStatus.INCOMPLETE : ExitCode.OK;
  }

  private CheckResult behindOpenTransaction(String topic) {
    return new CheckResult()
        .doubt(
            "a transaction on "
                + topic
                + " stayed open for "
                + Values.spelling(client.timeout())
                + ", and may hide newer revisions; resume the job that began it, or raise --timeout");
  }

  private String topic(Settings settings) {
    if (topicParameter != null && topicOption != null) {
      throw new UsageException("tail reads one topic; give TOPIC or --topic, not both");
    }
    String given = topicParameter != null ? topicParameter : topicOption;
    if (given == null && !new Target(settings.get(JobOptions.OUTPUT)).isTopic()) {
      throw new UsageException(
          "name the topic, as in ellzero tail reports, or give --config for a job that writes to one");
    }
    return (given != null ? given : settings.get(JobOptions.OUTPUT)).replaceFirst("^kafka:", "");
  }

  /**
   * Returns the registry of the topic's schemas. In a job's configuration {@code registry} is the
   * input's, so {@code output-registry} wins unless {@code --registry} is on the command line.
   */
  private Optional<SchemaRegistry> registry(Settings settings) {
    boolean named =
        spec.commandLine().getParseResult().hasMatchedOption(SourceOptions.REGISTRY.toString());
    return settings
        .find(
            named || !settings.has(JobOptions.OUTPUT_REGISTRY)
                ? SourceOptions.REGISTRY
                : JobOptions.OUTPUT_REGISTRY)
        .map(url -> SchemaRegistry.at(url, settings));
  }

  private void follow(TopicReader reader, TopicRecords records, RecordPrinter printer)
      throws IOException, InterruptedException {
    long remaining = reader.remaining();
    long lastProgress = System.nanoTime();
    while (remaining > 0 && !streams.out().checkError()) {
      try {
        for (ConsumerRecord<byte[], byte[]> record : reader.poll()) {
          print(record, records, printer);
        }
        printer.flush();
        if (probe != null) {
          probe.reached(reader.positions(), unreadable);
        }
      } catch (TopicReader.Unreachable e) {
        // A monitor must outlast an outage, to say that there is one.
        if (probe == null || bounded) {
          throw e;
        }
        say(e.getMessage() + "; still trying");
      }
      long before = remaining;
      remaining = reader.remaining();
      if (remaining < before) {
        lastProgress = System.nanoTime();
      } else if (bounded && System.nanoTime() - lastProgress > client.timeout().toNanos()) {
        throw new IOException(
            "the broker sent nothing for "
                + Values.spelling(client.timeout())
                + ", before the topic's end");
      }
    }
  }

  private void print(
      ConsumerRecord<byte[], byte[]> record, TopicRecords records, RecordPrinter printer)
      throws IOException, InterruptedException {
    SpecificRecord read;
    try {
      read = records.read(record);
    } catch (IllegalArgumentException e) {
      say(
          "kafka:"
              + record.topic()
              + " partition "
              + record.partition()
              + " offset "
              + record.offset()
              + " is not a report: "
              + e.getMessage());
      if (judged != null) {
        judged.addUnreadable(record.key());
      }
      if (++unreadable >= MAX_UNREADABLE_AT_START && printed == 0) {
        throw new IOException("none of the first records of " + record.topic() + " is a report", e);
      }
      return;
    }
    if (read instanceof ReportRecord report) {
      if (monitor != null) {
        monitor.report(report, record.timestamp());
      }
      printer.print(report);
      incomplete |= ClientOptions.isIncomplete(report);
      if (judged != null) {
        judged.add(report);
      }
    } else {
      if (monitor != null) {
        monitor.rejected();
      }
      printer.print((RejectedRecord) read);
      incomplete = true;
      if (judged != null) {
        judged.addRejected();
      }
    }
    printed++;
  }

  private void say(String message) {
    streams.err().println("ellzero: " + TerminalText.safe(message));
  }
}
