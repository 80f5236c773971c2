package dev.ellzero.formats.internal.protobuf;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Reads a {@code --schema} that is Protobuf. {@link #inline} replaces the option with a descriptor
 * set of its files and their imports, from which {@link #message} reads on any machine.
 */
public final class ProtoFiles {
  /** Only {@link #inline} sets it. */
  private static final Option<String> DESCRIPTORS =
      Option.text("protobuf-descriptors", "BASE64", "A FileDescriptorSet.");

  private final List<Path> listed;
  private final Map<String, FileDescriptorProto> files = new LinkedHashMap<>();

  private ProtoFiles(List<Path> listed) {
    this.listed = listed;
  }

  /** Returns whether inlined settings have a Protobuf schema. */
  public static boolean isGiven(Settings settings) {
    return settings.has(DESCRIPTORS);
  }

  /** Inlines a Protobuf schema and gives {@code --message} in full; leaves other settings alone. */
  public static Settings inline(Settings settings) {
    List<Path> paths;
    try {
      paths = SourceOptions.list(settings, SourceOptions.SCHEMA).stream().map(Path::of).toList();
    } catch (InvalidPathException e) {
      return settings;
    }
    if (paths.stream().noneMatch(path -> isText(path) || descriptorSet(path) != null)) {
      return settings;
    }
    try {
      ProtoFiles reader = new ProtoFiles(paths);
      for (Path path : paths) {
        reader.add(path);
      }
      FileDescriptorSet set =
          FileDescriptorSet.newBuilder().addAllFile(reader.files.values()).build();
      return settings
          .without(List.of(SourceOptions.SCHEMA))
          .with(
              Map.of(
                  DESCRIPTORS.name(),
                  Base64.getEncoder().encodeToString(set.toByteArray()),
                  SourceOptions.MESSAGE.name(),
                  choose(set, settings).getFullName()));
    } catch (BadRecordException e) {
      throw new UsageException(
          "--schema " + settings.get(SourceOptions.SCHEMA) + ": " + e.getMessage());
    }
  }

  /** Returns the type of bare messages, if inlined settings have one. */
  static @Nullable Descriptor message(Settings settings) {
    if (!isGiven(settings)) {
      return null;
    }
    try {
      byte[] set = Base64.getDecoder().decode(settings.get(DESCRIPTORS));
      return choose(FileDescriptorSet.parseFrom(set), settings);
    } catch (InvalidProtocolBufferException | BadRecordException e) {
      throw new IllegalStateException("the inlined schema was checked when it was made", e);
    }
  }

  private static boolean isText(Path path) {
    return path.toString().toLowerCase(Locale.ROOT).endsWith(".proto");
  }

  /** A descriptor set has no magic number or usual ending, so it is known by its content. */
  private static @Nullable FileDescriptorSet descriptorSet(Path path) {
    if (!Files.isRegularFile(path)) {
      return null;
    }
    try (InputStream in = Files.newInputStream(path)) {
      FileDescriptorSet set = FileDescriptorSet.parseFrom(in);
      return set.getFileCount() > 0 && set.getFile(0).hasName() ? set : null;
    } catch (IOException e) {
      return null;
    }
  }

  private void add(Path path) throws BadRecordException {
    FileDescriptorSet set = descriptorSet(path);
    if (set != null) {
      for (FileDescriptorProto file : set.getFileList()) {
        files.put(file.getName(), file.toBuilder().clearSourceCodeInfo().build());
      }
    } else {
      addText(path.toString(), path);
    }
  }

  private void addText(String name, Path path) throws BadRecordException {
    FileDescriptorProto file;
    try {
      // Comments may be in any encoding.
      file = ProtoText.parse(name, new String(Files.readAllBytes(path), UTF_8));
    } catch (IOException e) {
      throw new BadRecordException("cannot read the file " + path);
    }
    files.put(name, file);
    for (String imported : file.getDependencyList()) {
      Path found = files.containsKey(imported) ? null : locate(imported, path);
      if (found != null) {
        addText(imported, found);
      }
    }
  }

  /** Looks among the listed files, beside the importer and above it, and in the working folder. */
  private @Nullable Path locate(String imported, Path importer) {
    List<Path> places = new ArrayList<>();
    listed.stream().filter(path -> path.toAbsolutePath().endsWith(imported)).forEach(places::add);
    Path folder = importer.toAbsolutePath().normalize().getParent();
    for (; folder != null; folder = folder.getParent()) {
      places.add(folder.resolve(imported));
    }
    places.add(Path.of(imported));
    return places.stream().filter(Files::isRegularFile).findFirst().orElse(null);
  }

  private static Descriptor choose(FileDescriptorSet set, Settings settings)
      throws BadRecordException {
    Set<String> imported = new HashSet<>();
    set.getFileList().forEach(file -> imported.addAll(file.getDependencyList()));
    ProtoLinker linker = new ProtoLinker(set.getFileList());
    Map<String, Descriptor> all = new TreeMap<>();
    Set<String> outermost = new TreeSet<>();
    for (FileDescriptorProto file : set.getFileList()) {
      FileDescriptor linked = linker.link(file);
      addAll(linked.getMessageTypes(), all);
      if (!imported.contains(file.getName())) {
        linked.getMessageTypes().forEach(type -> outermost.add(type.getFullName()));
      }
    }
    String name = settings.find(SourceOptions.MESSAGE).orElse("").replaceFirst("^\\.", "");
    Collection<String> matches = outermost;
    if (!name.isEmpty()) {
      matches =
          all.containsKey(name)
              ? List.of(name)
              : all.keySet().stream().filter(full -> full.endsWith("." + name)).toList();
    }
    if (matches.size() == 1) {
      return Objects.requireNonNull(all.get(matches.iterator().next()));
    }
    throw new BadRecordException(
        matches.isEmpty()
            ? ("it has no message " + name).strip()
                + "; the messages found are "
                + MessageText.names(all.keySet())
            : "name the topic's message with --message, as one of " + MessageText.names(matches));
  }

  private static void addAll(List<Descriptor> types, Map<String, Descriptor> into) {
    for (Descriptor type : types) {
      if (!type.getOptions().getMapEntry()) {
        into.put(type.getFullName(), type);
        addAll(type.getNestedTypes(), into);
      }
    }
  }
}
