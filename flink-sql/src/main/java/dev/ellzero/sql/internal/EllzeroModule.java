package dev.ellzero.sql.internal;

import dev.ellzero.sketch.LocatedSpec;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.table.functions.FunctionDefinition;
import org.apache.flink.table.module.Module;

/** The SQL functions by name. */
public final class EllzeroModule implements Module {
  private final Map<String, FunctionDefinition> functions;

  /**
   * Creates the functions.
   *
   * @throws IllegalArgumentException if {@code idBytes} is out of range
   */
  public EllzeroModule(long seed, int idBytes) {
    // Refuses a bad width at LOAD MODULE, and not at a job's first row.
    LocatedSpec.builder(1).idBytes(idBytes).build();
    functions =
        Map.of(
            SketchFunction.NAME, new SketchFunction(seed, idBytes),
            MergeFunction.NAME, new MergeFunction(),
            SubtractFunction.NAME, new SubtractFunction(),
            DecodeFunction.NAME, new DecodeFunction());
  }

  @Override
  public Set<String> listFunctions() {
    return functions.keySet();
  }

  @Override
  public Optional<FunctionDefinition> getFunctionDefinition(String name) {
    return Optional.ofNullable(functions.get(name.toUpperCase(Locale.ROOT)));
  }
}
