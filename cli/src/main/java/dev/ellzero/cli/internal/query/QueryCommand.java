package dev.ellzero.cli.internal.query;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.topic.ClientOptions;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.options.Settings;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code ellzero query}. */
@Command(
    name = "query",
    description = "Ask the running job, and print its answer.",
    customSynopsis = "ellzero query [--key KEY] [--window-start TIME] [OPTIONS]",
    sortOptions = false,
    modelTransformer = QueryCommand.Options.class)
public final class QueryCommand implements Callable<Integer> {
  private final CommandStreams streams;
  @Spec private CommandSpec spec;

  @Mixin private ReportSelection selection;

  @Mixin private ClientOptions client;

  /** Adds the job's options that locate it: its name and its brokers. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      return JobOptions.SET.addTo(command, List.of(JobOptions.NAME, KafkaAccess.BOOTSTRAP_SERVERS));
    }
  }

  public QueryCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Settings settings = JobOptions.SET.read(spec.commandLine().getParseResult()).settings();
    JobQuery query =
        new JobQuery(
            KafkaAccess.from(settings),
            settings.get(JobOptions.NAME),
            selection.key(),
            selection.windowStart(),
            client.timeout());
    ReportRecord answer = query.answer(notice -> streams.err().println("ellzero: " + notice));
    return selection.print(answer, client, streams);
  }
}
