package dev.ellzero.formats.internal.options;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The options of the command line or of a YAML file, before they are checked. */
record RawOptions(Map<String, String> values, List<Source> sources) {
  /** A source, and the options given for it alone. */
  record Source(String location, int sign, Map<String, String> values) {}

  RawOptions() {
    this(new HashMap<>(), new ArrayList<>());
  }
}
