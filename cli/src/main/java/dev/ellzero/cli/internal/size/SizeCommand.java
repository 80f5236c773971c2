package dev.ellzero.cli.internal.size;

import dev.ellzero.cli.Main;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** Prints what a capacity costs, or the capacity that a budget buys. */
@Command(
    name = "size",
    description = "Print a sketch's bytes and failure probability, or the capacity that fits.",
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  ellzero size --capacity 10000 --id-type long",
      "  ellzero size --bytes 5MB --top 100"
    })
public final class SizeCommand implements Callable<Integer> {
  private static final int DEFAULT_CAPACITY = 1000;

  /** How the answer is printed. */
  enum Format {
    TABLE,
    JSON
  }

  @ParentCommand private @Nullable Main main;

  @Option(
      names = "--capacity",
      paramLabel = "N",
      description = "How many non-zero ids a sketch recovers. Default: " + DEFAULT_CAPACITY + ".")
  private @Nullable Integer capacity;

  @Option(
      names = "--bytes",
      paramLabel = "SIZE",
      description = "Instead, find the largest capacity that fits in this, such as 500KB or 2MiB.")
  private @Nullable String budget;

  @Option(
      names = "--id-type",
      paramLabel = "TYPE",
      description = "text, long, uuid or ip. Default: text.")
  private IdType idType = IdType.TEXT;

  @Option(
      names = "--id-bytes",
      paramLabel = "N",
      description = "The width of a text id. Default: " + LocatedSpec.DEFAULT_ID_BYTES + ".")
  private @Nullable Integer idBytes;

  @Option(
      names = "--top",
      paramLabel = "K",
      description = "Add a heavy block for the K largest entries.")
  private int top;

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

  @Override
  public Integer call() {
    if (capacity != null && budget != null) {
      throw new UsageException("give --capacity or --bytes, not both: each decides the other");
    }
    if (idBytes != null && idType != IdType.TEXT) {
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
              : spec(capacity == null ? DEFAULT_CAPACITY : capacity);
    } catch (IllegalArgumentException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    }
    SizeSheet sheet = new SizeSheet(spec, ids);
    Objects.requireNonNull(main).out().print(format == Format.JSON ? sheet.json() : sheet.table());
    return ExitCode.OK;
  }

  private LocatedSpec spec(int forCapacity) {
    return LocatedSpec.builder(forCapacity)
        .idType(idType)
        .idBytes(idBytes == null ? LocatedSpec.DEFAULT_ID_BYTES : idBytes)
        .top(top)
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
