package dev.ellzero.it;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.ellzero.flink.Ellzero;
import dev.ellzero.flink.JobMain;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.sketch.SketchWriter;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The layers that docs/architecture.md describes. */
class LayersTest {
  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.ellzero");

  @ParameterizedTest
  @CsvSource({
    "sketch, org.apache.. dev.ellzero.avro.. dev.ellzero.formats.. dev.ellzero.flink..",
    "client, org.apache.flink.. org.apache.avro.. com.fasterxml.. dev.ellzero.avro.."
        + " dev.ellzero.formats.. dev.ellzero.flink.. dev.ellzero.cli..",
    "sql, org.apache.kafka.. dev.ellzero.avro.. dev.ellzero.formats.. dev.ellzero.flink..",
    "formats, org.apache.flink.. dev.ellzero.flink.. dev.ellzero.cli..",
    "flink, dev.ellzero.cli..",
    "cli.internal.size, org.apache.flink.. org.apache.kafka.. dev.ellzero.flink..",
    "cli.internal.solve, org.apache.flink.. org.apache.kafka.. dev.ellzero.flink..",
    "formats.internal.csv, ..internal.json.. ..internal.avro..",
    "formats.internal.json, ..internal.csv.. ..internal.avro..",
    "formats.internal.protobuf, ..internal.csv.. ..internal.json.. ..internal.avro..",
    "formats.internal.avro, ..internal.csv.. ..internal.json.."
  })
  void aPartDoesWithoutTheOthers(String part, String others) {
    noClasses()
        .that()
        .resideInAPackage("dev.ellzero." + part + "..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(others.split(" "))
        .check(SOURCE);
  }

  @ParameterizedTest
  @CsvSource({
    "sketch, matrix greedy located market plain sender",
    "formats, options update report time value file registry changestream compare mapping spi table csv json"
        + " avro protobuf parquet xlsx sketches source scan explain",
    "flink, wire caveat sender kafka request source.merge source.reader source fold state decode replay settle explain sink"
        + " graph job",
    "cli, command process check topic http broker query explain direct run sketch tail size solve experiment demo"
  })
  void everyInternalPackageUsesOnlyThoseBeforeIt(String module, String order) {
    String prefix = "dev.ellzero." + module + ".internal.";
    List<String> layers = Arrays.stream(order.split(" ")).map(prefix::concat).toList();
    assertThat(SOURCE.stream().map(JavaClass::getPackageName).filter(p -> p.startsWith(prefix)))
        .hasSameElementsAs(layers);
    for (int layer = 0; layer < layers.size() - 1; layer++) {
      noClasses()
          .that()
          .resideInAPackage(layers.get(layer))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(layers.subList(layer + 1, layers.size()).toArray(String[]::new))
          .check(SOURCE);
    }
  }

  /**
   * An API's package holds both the records that every stage uses and the entry points above them,
   * and released names cannot move. Flink finds a report's serializer by an annotation on it.
   */
  @Test
  void noPackageIsInACycle() {
    slices()
        .matching("dev.ellzero.(**)")
        .should()
        .beFreeOfCycles()
        .ignoreDependency(
            belongToAnyOf(Ellzero.class, JobMain.class, SketchWriter.class), alwaysTrue())
        .ignoreDependency(belongToAnyOf(Report.class), belongToAnyOf(ReportCodec.class))
        .check(SOURCE);
  }
}
