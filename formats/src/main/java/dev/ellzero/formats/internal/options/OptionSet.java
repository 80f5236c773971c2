package dev.ellzero.formats.internal.options;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/** Puts options on a picocli command, and reads them back together with the YAML file. */
public final class OptionSet {
  private static final Option<String> PLUS =
      Option.text(
          "plus",
          "SOURCE",
          "A source whose records are added: a file, a folder, - for standard input, or "
              + "kafka:TOPIC. May repeat.");
  private static final Option<String> MINUS =
      Option.text(
          "minus",
          "SOURCE",
          "A source whose records are subtracted, written as for --plus. May repeat.");
  private static final Option<String> WITH =
      Option.text(
          "with",
          "NAME=VALUE",
          "Set an option for the preceding --plus or --minus only: a record option, "
              + "bootstrap-servers, start or kafka.PROPERTY. May repeat.");
  private static final Option<String> CONFIG =
      Option.text(
          "config",
          "FILE",
          "Read options from a YAML file. Options on the command line override it.");
  private static final Option<String> KAFKA =
      Option.text(
          "kafka",
          "NAME=VALUE",
          "Set a property of every Kafka client; VALUE may be env:NAME or file:PATH. May repeat.");
  private static final Option<String> FLINK =
      Option.text("flink", "NAME=VALUE", "Set a Flink property. May repeat.");

  /** The options that name sources and carry other options. */
  public static final List<Option<?>> STRUCTURE = List.of(PLUS, MINUS, WITH, CONFIG, KAFKA, FLINK);

  private final Map<String, Option<?>> all = new LinkedHashMap<>();
  private final Map<String, Option<?>> perSource = new LinkedHashMap<>();

  /** Takes every option in the order of the help, and those of them that one source may set. */
  public OptionSet(List<Option<?>> all, List<Option<?>> perSource) {
    for (Option<?> option : all) {
      if (this.all.put(option.name(), option) != null) {
        throw new IllegalArgumentException(option + " is defined twice");
      }
    }
    perSource.forEach(option -> this.perSource.put(option.name(), option));
  }

  /** Adds every option to a command. */
  public CommandSpec addTo(CommandSpec command) {
    return addAll(command, STRUCTURE, all.values());
  }

  /** Adds some options to a command that reads sources without Flink, and those that name them. */
  public CommandSpec addWithSources(CommandSpec command, List<Option<?>> some) {
    return addAll(command, List.of(PLUS, MINUS, WITH, CONFIG, KAFKA), some);
  }

  private static CommandSpec addAll(
      CommandSpec command, List<Option<?>> structure, Collection<Option<?>> rest) {
    structure.forEach(option -> add(command, option));
    rest.forEach(option -> add(command, option));
    command.usageMessage().sortOptions(false).abbreviateSynopsis(true).longOptionsMaxWidth(30);
    return command;
  }

  /** Adds some options to a command that is a Kafka client, and --config and --kafka. */
  public CommandSpec addTo(CommandSpec command, List<Option<?>> some) {
    some.forEach(option -> add(command, option));
    add(command, CONFIG);
    add(command, KAFKA);
    return command;
  }

  private static void add(CommandSpec command, Option<?> option) {
    boolean flag = option.kind() == Option.Kind.FLAG;
    String fallback = flag || option.fallback() == null ? "" : " Default: " + option.fallback();
    OptionSpec.Builder builder =
        OptionSpec.builder(option.toString())
            .userObject(option)
            .description((option.help() + fallback).replace("%", "%%"));
    if (flag) {
      builder.type(boolean.class);
    } else if (STRUCTURE.contains(option) && !option.equals(CONFIG)) {
      builder.type(String[].class).arity("1").paramLabel(option.label());
    } else {
      builder.type(String.class).paramLabel(option.label());
    }
    command.addOption(builder.build());
  }

  /** Reads and checks arguments that may be any of the options. */
  public Invocation parse(List<String> arguments) {
    CommandLine command = new CommandLine(addTo(CommandSpec.create())).setExpandAtFiles(false);
    try {
      return read(command.parseArgs(arguments.toArray(String[]::new)));
    } catch (CommandLine.ParameterException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    }
  }

  /** Reads and checks what was given to a command that {@code addTo} prepared. */
  public Invocation read(ParseResult parsed) {
    RawOptions line = commandLine(parsed);
    String config = line.values().remove(CONFIG.name());
    RawOptions file = config == null ? new RawOptions() : YamlFile.read(config);
    Settings settings =
        AmountOptions.override(
            new Settings(checked(file.values(), all, config + ": ")),
            checked(line.values(), all, ""));
    List<Invocation.Source> sources = new ArrayList<>();
    for (RawOptions.Source source : (line.sources().isEmpty() ? file : line).sources()) {
      Map<String, String> own = checked(source.values(), perSource, source.location() + ": ");
      sources.add(
          new Invocation.Source(
              source.location(), source.sign(), AmountOptions.override(settings, own)));
    }
    return new Invocation(settings, sources);
  }

  private static RawOptions commandLine(ParseResult parsed) {
    RawOptions raw = new RawOptions();
    Map<String, Integer> seen = new HashMap<>();
    for (OptionSpec matched : parsed.matchedOptions()) {
      if (!(matched.userObject() instanceof Option<?> option)) {
        continue;
      }
      int index = seen.merge(option.name(), 1, Integer::sum) - 1;
      String text = matched.originalStringValues().get(index);
      if (option.equals(PLUS) || option.equals(MINUS)) {
        raw.sources()
            .add(new RawOptions.Source(text, option.equals(PLUS) ? 1 : -1, new HashMap<>()));
      } else if (option.equals(WITH)) {
        if (raw.sources().isEmpty()) {
          throw new UsageException("--with goes after the --plus or --minus that it is for");
        }
        putPair(raw.sources().get(raw.sources().size() - 1).values(), "", option, text);
      } else if (option.equals(KAFKA) || option.equals(FLINK)) {
        putPair(raw.values(), option.name() + ".", option, text);
      } else {
        raw.values().put(option.name(), text);
      }
    }
    return raw;
  }

  private static void putPair(
      Map<String, String> values, String prefix, Option<?> option, String pair) {
    int equals = pair.indexOf('=');
    if (equals < 1) {
      throw new UsageException(option + " takes NAME=VALUE");
    }
    values.put(prefix + pair.substring(0, equals), pair.substring(equals + 1));
  }

  private Map<String, String> checked(
      Map<String, String> written, Map<String, Option<?>> known, String place) {
    Map<String, String> values = new HashMap<>();
    written.forEach(
        (name, text) -> {
          Option<?> option = known.get(name);
          if (option != null) {
            // Tokens are rotated, so a token's file is read when the token is needed.
            boolean readLater =
                option.equals(SourceOptions.REGISTRY_TOKEN) && text.startsWith("file:");
            String value =
                option.kind() == Option.Kind.SECRET && !readLater
                    ? Secrets.resolve(name, text)
                    : text;
            new Settings(Map.of(name, value)).get(option);
            values.put(name, value);
          } else if (name.startsWith(Invocation.KAFKA)) {
            // Kafka's own URL properties may start with file: too.
            values.put(name, name.endsWith(".url") ? text : Secrets.resolve(name, text));
          } else if (name.startsWith(Invocation.FLINK) && known.equals(all)) {
            values.put(name, text);
          } else {
            throw new UsageException(
                new TreeSet<>(known.keySet())
                    .stream()
                        .collect(
                            Collectors.joining(
                                ", ", place + "no option \"" + name + "\" here; there are ", "")));
          }
        });
    return values;
  }
}
