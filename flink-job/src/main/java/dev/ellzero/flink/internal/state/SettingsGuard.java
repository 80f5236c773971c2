package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;

/** Stores the settings that give state its meaning, and refuses to restore under others. */
final class SettingsGuard {
  private static final String VERSION_NAME = "format";
  private static final int VERSION = 2;

  private SettingsGuard() {}

  /**
   * Checks restored settings, then stores the present ones. A setting that only one side knows is
   * passed over, so that a later release can add one.
   */
  static void apply(OperatorStateStore store, Map<String, String> settings) throws Exception {
    ListState<Map<String, String>> state =
        store.getUnionListState(
            new ListStateDescriptor<>("settings", Types.MAP(Types.STRING, Types.STRING)));
    for (Map<String, String> stored : state.get()) {
      check(stored, settings);
    }
    Map<String, String> present = new HashMap<>(settings);
    present.put(VERSION_NAME, Integer.toString(VERSION));
    state.update(List.of(present));
  }

  static void check(Map<String, String> stored, Map<String, String> settings) {
    int version = Integer.parseInt(stored.getOrDefault(VERSION_NAME, "0"));
    if (version > VERSION) {
      throw NonRecoverable.because(NonRecoverable.newerFormat("the state", version, VERSION));
    }
    StringBuilder differences = new StringBuilder();
    new TreeMap<>(settings)
        .forEach(
            (name, now) -> {
              String before = stored.getOrDefault(name, now);
              if (!before.equals(now)) {
                differences.append(differences.isEmpty() ? "" : "; ").append(name);
                differences.append(
                    name.equals("seed") ? " differs" : " was " + before + " and is now " + now);
              }
            });
    if (!differences.isEmpty()) {
      throw NonRecoverable.because(
          "the saved state has other settings: "
              + differences
              + ". It is left as it was; use its settings, or start without it");
    }
  }
}
