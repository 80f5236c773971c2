package dev.ellzero.sql.internal;

import java.util.List;
import java.util.Optional;
import org.apache.flink.table.functions.FunctionDefinition;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.inference.ArgumentCount;
import org.apache.flink.table.types.inference.CallContext;
import org.apache.flink.table.types.inference.ConstantArgumentCount;
import org.apache.flink.table.types.inference.InputTypeStrategy;
import org.apache.flink.table.types.inference.Signature;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.LogicalTypeFamily;

/** Checks the types of ELLZERO_SKETCH's arguments. It asks for no cast, which could round. */
final class SketchArguments implements InputTypeStrategy {
  private static final List<Parameter> PARAMETERS =
      List.of(
          new Parameter(
              "id",
              "an integer, text or bytes",
              "STRING",
              List.of(
                  LogicalTypeFamily.INTEGER_NUMERIC,
                  LogicalTypeFamily.CHARACTER_STRING,
                  LogicalTypeFamily.BINARY_STRING)),
          new Parameter(
              "value",
              "an integer or a decimal",
              "a DECIMAL",
              List.of(LogicalTypeFamily.EXACT_NUMERIC)),
          new Parameter(
              "capacity", "an integer", "INT", List.of(LogicalTypeFamily.INTEGER_NUMERIC)),
          new Parameter("top", "an integer", "INT", List.of(LogicalTypeFamily.INTEGER_NUMERIC)));

  private record Parameter(
      String name, String expected, String cast, List<LogicalTypeFamily> families) {}

  @Override
  public ArgumentCount getArgumentCount() {
    return ConstantArgumentCount.between(2, PARAMETERS.size());
  }

  @Override
  public Optional<List<DataType>> inferInputTypes(CallContext call, boolean throwOnFailure) {
    List<DataType> types = call.getArgumentDataTypes();
    for (int i = 0; i < types.size(); i++) {
      Parameter parameter = PARAMETERS.get(i);
      LogicalType type = types.get(i).getLogicalType();
      if (parameter.families().stream().noneMatch(type::is)) {
        return call.fail(
            throwOnFailure,
            "%s: the %s must be %s, not %s; CAST it to %s",
            SketchFunction.NAME,
            parameter.name(),
            parameter.expected(),
            type.copy(true).asSummaryString(),
            parameter.cast());
      }
    }
    return Optional.of(types.stream().map(DataType::toInternal).toList());
  }

  @Override
  public List<Signature> getExpectedSignatures(FunctionDefinition definition) {
    List<Signature.Argument> all =
        PARAMETERS.stream().map(parameter -> Signature.Argument.of(parameter.name())).toList();
    return List.of(
        Signature.of(all.subList(0, 2)), Signature.of(all.subList(0, 3)), Signature.of(all));
  }
}
