package dev.ellzero.it;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class LayersTest {
  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.ellzero");

  @Test
  void theSketchLibraryKnowsNeitherFlinkNorKafkaNorAvro() {
    noClasses()
        .that()
        .resideInAPackage("dev.ellzero.sketch..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache..", "dev.ellzero.flink..", "dev.ellzero.avro..")
        .check(SOURCE);
  }

  @Test
  void noStageImportsALaterOne() {
    List<String> stages =
        List.of("parse", "read", "fold", "keep", "decode", "emit", "job").stream()
            .map(stage -> "dev.ellzero.flink.internal." + stage + "..")
            .toList();
    for (int stage = 0; stage < stages.size() - 1; stage++) {
      noClasses()
          .that()
          .resideInAPackage(stages.get(stage))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(stages.subList(stage + 1, stages.size()).toArray(String[]::new))
          .check(SOURCE);
    }
  }
}
