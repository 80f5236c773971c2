package dev.ellzero.sql;

import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchWriter;
import dev.ellzero.sketch.internal.SecretText;
import dev.ellzero.sql.internal.EllzeroModule;
import java.util.Set;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.ConfigOptions;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.table.factories.FactoryUtil;
import org.apache.flink.table.factories.ModuleFactory;
import org.apache.flink.table.module.Module;

/** What Flink finds for {@code LOAD MODULE ellzero [WITH ('seed' = 'env:NAME')]}. */
public final class EllzeroModuleFactory implements ModuleFactory {
  private static final ConfigOption<String> SEED =
      ConfigOptions.key("seed")
          .stringType()
          .defaultValue("0")
          .withDescription("A number or a phrase that keys the hashes; or env:NAME or file:PATH.");

  private static final ConfigOption<Integer> ID_BYTES =
      ConfigOptions.key("id-bytes")
          .intType()
          .defaultValue(LocatedSpec.DEFAULT_ID_BYTES)
          .withDescription("How many bytes of a text id are kept.");

  /** Creates the factory, as Flink's service loader does. */
  public EllzeroModuleFactory() {}

  @Override
  public String factoryIdentifier() {
    return "ellzero";
  }

  @Override
  public Set<ConfigOption<?>> requiredOptions() {
    return Set.of();
  }

  @Override
  public Set<ConfigOption<?>> optionalOptions() {
    return Set.of(SEED, ID_BYTES);
  }

  @Override
  public Module createModule(Context context) {
    FactoryUtil.ModuleFactoryHelper helper = FactoryUtil.createModuleFactoryHelper(this, context);
    helper.validate();
    ReadableConfig options = helper.getOptions();
    return new EllzeroModule(
        SketchWriter.seedOf(SecretText.resolve(options.get(SEED))), options.get(ID_BYTES));
  }
}
