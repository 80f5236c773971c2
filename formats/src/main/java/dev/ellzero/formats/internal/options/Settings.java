package dev.ellzero.formats.internal.options;

import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The values that a user gave, by option name. Immutable; it never prints them. */
public final class Settings implements Serializable {
  private static final long serialVersionUID = 1L;

  private final TreeMap<String, String> given;

  public Settings(Map<String, String> given) {
    this.given = new TreeMap<>(given);
  }

  /** Returns whether the user gave the option. */
  public boolean has(Option<?> option) {
    return given.containsKey(option.name());
  }

  /** Returns the value given, else the default, else nothing. */
  public <T> Optional<T> find(Option<T> option) {
    String text = given.getOrDefault(option.name(), option.fallback());
    if (text == null) {
      return Optional.empty();
    }
    try {
      return Optional.of(option.parser().apply(text));
    } catch (IllegalArgumentException e) {
      throw new UsageException(
          option.kind() == Option.Kind.SECRET
              ? option + " is not valid; expected " + option.label()
              : option + " \"" + text + "\": " + e.getMessage());
    }
  }

  /** Returns the value given, else the default; with neither it throws a UsageException. */
  public <T> T get(Option<T> option) {
    return find(option).orElseThrow(() -> new UsageException(option + " is required"));
  }

  /** Returns the values whose names start with a prefix, by the rest of their names. */
  public Map<String, String> under(String prefix) {
    Map<String, String> found = new TreeMap<>();
    given
        .subMap(prefix, prefix + Character.MAX_VALUE)
        .forEach((name, value) -> found.put(name.substring(prefix.length()), value));
    return found;
  }

  /** Returns the given values of some options, by name and in the options' order. */
  public Map<String, String> only(List<Option<?>> options) {
    Map<String, String> found = new LinkedHashMap<>();
    options.stream()
        .filter(this::has)
        .forEach(option -> found.put(option.name(), given.get(option.name())));
    return found;
  }

  /** Returns a copy of these settings without some options. */
  public Settings without(List<Option<?>> options) {
    Map<String, String> rest = new TreeMap<>(given);
    options.forEach(option -> rest.remove(option.name()));
    return new Settings(rest);
  }

  /** Returns a copy of these settings with values for the options that they lack. */
  public Settings orElse(Map<String, String> defaults) {
    return new Settings(defaults).with(given);
  }

  /** Returns a copy of these settings with some values added or replaced. */
  public Settings with(Map<String, String> overrides) {
    Map<String, String> all = new TreeMap<>(given);
    all.putAll(overrides);
    return new Settings(all);
  }
}
