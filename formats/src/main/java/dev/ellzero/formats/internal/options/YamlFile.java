package dev.ellzero.formats.internal.options;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;

/** Reads {@code --config}. Scalars stay the text that was typed: 0.10 and 007 do not change. */
final class YamlFile {
  private final String path;

  private YamlFile(String path) {
    this.path = path;
  }

  static RawOptions read(String path) {
    YamlFile file = new YamlFile(path);
    try (InputStream in = Files.newInputStream(Path.of(path))) {
      return new Compose(LoadSettings.builder().build())
          .composeInputStream(in)
          .map(file::options)
          .orElseGet(RawOptions::new);
    } catch (IOException e) {
      throw new UsageException("--config: cannot read the file " + path);
    } catch (MarkedYamlEngineException e) {
      // The library's own message quotes the line, which may hold a password.
      throw file.usageError(e.getProblemMark(), "not valid YAML: " + e.getProblem());
    } catch (YamlEngineException e) {
      throw new UsageException(path + " is not valid YAML: " + e.getMessage());
    }
  }

  private RawOptions options(Node root) {
    RawOptions raw = new RawOptions();
    members(root)
        .forEach(
            (name, node) -> {
              if (name.equals("plus") || name.equals("minus")) {
                for (Node item : items(node)) {
                  raw.sources().add(source(item, name.equals("plus") ? 1 : -1));
                }
              } else {
                put(raw.values(), name, node);
              }
            });
    return raw;
  }

  private RawOptions.Source source(Node node, int sign) {
    Map<String, String> values = new HashMap<>();
    if (node instanceof ScalarNode scalar) {
      return new RawOptions.Source(scalar.getValue(), sign, values);
    }
    members(node).forEach((name, value) -> put(values, name, value));
    String location = values.remove("source");
    if (location == null) {
      throw usageError(
          node.getStartMark(), "this entry needs `source: FILE` or `source: kafka:TOPIC`");
    }
    return new RawOptions.Source(location, sign, values);
  }

  private void put(Map<String, String> values, String name, Node node) {
    if (name.equals("kafka") || name.equals("flink")) {
      members(node).forEach((property, value) -> values.put(name + "." + property, text(value)));
    } else {
      values.put(name, text(node));
    }
  }

  private Map<String, Node> members(Node node) {
    if (!(node instanceof MappingNode mapping)) {
      throw usageError(node.getStartMark(), "expected lines of the form `name: value`");
    }
    Map<String, Node> members = new LinkedHashMap<>();
    for (NodeTuple tuple : mapping.getValue()) {
      String name = text(tuple.getKeyNode());
      if (members.put(name, tuple.getValueNode()) != null) {
        throw usageError(tuple.getKeyNode().getStartMark(), name + " is given twice");
      }
    }
    return members;
  }

  private static List<Node> items(Node node) {
    return node instanceof SequenceNode sequence ? sequence.getValue() : List.of(node);
  }

  private String text(Node node) {
    return items(node).stream()
        .map(
            item -> {
              if (item instanceof ScalarNode scalar) {
                return scalar.getValue();
              }
              throw usageError(item.getStartMark(), "expected a plain value");
            })
        .collect(Collectors.joining(","));
  }

  private UsageException usageError(Optional<Mark> place, String problem) {
    return new UsageException(
        path + place.map(mark -> " line " + (mark.getLine() + 1)).orElse("") + ": " + problem);
  }
}
