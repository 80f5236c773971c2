package dev.ellzero.cli.internal.size;

import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.SharedOptions;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints the size of a sketch of a given capacity, or the capacity that fits a given size. */
@Command(
    name = "size",
    description = "Print a sketch's bytes and failure probability, or the capacity that fits.",
    sortOptions = false,
    modelTransformer = SizeCommand.Options.class,
    footerHeading = "%nExamples:%n",
    footer = {
      "  ellzero size --capacity 10000 --id-type long",
      "  ellzero size --bytes 5MB --top 100"
    })
public final class SizeCommand implements Callable<Integer> {
  /** Adds those of the job's options that decide a sketch's size. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      SharedOptions.addBefore(command, "--bytes", SketchOptions.CAPACITY, Integer.class, null);
      SharedOptions.addBefore(command, "--ids", SketchOptions.ID_TYPE);
      SharedOptions.addBefore(
          command,
          "--ids",
          SketchOptions.ID_BYTES.orElse(Integer.toString(LocatedSpec.DEFAULT_ID_BYTES)),
          Integer.class,
          null);
      SharedOptions.addBefore(command, "--ids", SketchOptions.TOP, Integer.class, 0);
      return command;
    }
  }

  /** How the answer is printed. */
  enum Format {
    TABLE,
    JSON
  }

  private final CommandStreams streams;

  @Spec private CommandSpec command;

  @Option(
      names = "--bytes",
      paramLabel = "SIZE",
      description = "Find the largest capacity that fits in this size, such as 500KB or 2MiB.")
  private @Nullable String budget;

  @Option(
      names = "--ids",
      paramLabel = "N",
      description = "Also give the failure probability with this many non-zero ids.")
  private @Nullable Long ids;

  @Option(
      names = "--output-format",
      paramLabel = "FORMAT",
      description = "table or json. Default: table.")
  private Format format = Format.TABLE;

  public SizeCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() {
    if (SharedOptions.find(command, SketchOptions.CAPACITY).isPresent() && budget != null) {
      throw new UsageException("give --capacity or --bytes, not both: each decides the other");
    }
    if (SharedOptions.find(command, SketchOptions.ID_BYTES).isPresent()
        && SharedOptions.value(command, SketchOptions.ID_TYPE) != IdType.TEXT) {
      throw new UsageException("--id-bytes applies only to --id-type text");
    }
    if (ids != null && ids < 0) {
      throw new UsageException("--ids must be 0 or more, not " + ids);
    }
    LocatedSpec spec;
    try {
      spec =
          budget != null
              ? largestWithin(ByteSizes.parse(budget))
              : spec(SharedOptions.value(command, SketchOptions.CAPACITY));
    } catch (IllegalArgumentException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    }
    SizeReport sheet = new SizeReport(spec, ids);
    streams.out().print(format == Format.JSON ? sheet.json() : sheet.table());
    return ExitCode.OK;
  }

  private LocatedSpec spec(int forCapacity) {
    return LocatedSpec.builder(forCapacity)
        .idType(SharedOptions.value(command, SketchOptions.ID_TYPE))
        .idBytes(
            SharedOptions.find(command, SketchOptions.ID_BYTES)
                .orElse(LocatedSpec.DEFAULT_ID_BYTES))
        .top(SharedOptions.value(command, SketchOptions.TOP))
        .build();
  }

  private LocatedSpec largestWithin(long bytes) {
    long smallest = spec(1).maxBytes();
    if (smallest > bytes) {
      throw new UsageException(
          "--bytes is too small: the smallest such sketch takes " + smallest + " bytes");
    }
    int fits = 1;
    int tooLarge = LocatedSpec.MAX_CAPACITY + 1;
    while (tooLarge - fits > 1) {
      int middle = (fits + tooLarge) / 2;
      if (isWithin(middle, bytes)) {
        fits = middle;
      } else {
        tooLarge = middle;
      }
    }
    return spec(fits);
  }

  private boolean isWithin(int forCapacity, long bytes) {
    try {
      return spec(forCapacity).maxBytes() <= bytes;
    } catch (IllegalArgumentException overTheLimitOfAnySketch) {
      return false;
    }
  }
}
