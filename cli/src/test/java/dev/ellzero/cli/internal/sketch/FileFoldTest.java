package dev.ellzero.cli.internal.sketch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.SketchPlan;
import dev.ellzero.flink.internal.job.Target;
import dev.ellzero.formats.internal.sketches.SketchCheck;
import dev.ellzero.formats.internal.sketches.SketchEvent;
import dev.ellzero.formats.internal.sketches.SketchFile;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.internal.sender.SketchFileOutput;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileFoldTest {
  @Test
  void sketchesThatAreWrittenEarlyAddUpToTheSameCountersAndSums(@TempDir Path folder)
      throws Exception {
    Path input = Files.writeString(folder.resolve("a.csv"), "id\n1\n");
    String output = folder.resolve("a.sketch").toString();
    SketchPlan plan =
        SketchPlan.of(
            JobOptions.SET.parse(
                List.of("--plus", input.toString(), "--id", "id", "--capacity", "20")),
            new Target(output),
            new Target("unused"),
            line -> {});
    Sketch expected = plan.spec().newSketch();
    BigInteger expectedUnits = BigInteger.ZERO;
    List<String> warnings = new ArrayList<>();
    Random random = new Random(1);
    try (SketchFileOutput file = new SketchFileOutput(Path.of(output))) {
      FileFold fold = new FileFold(plan, file, 4_000, warnings::add);
      Tallies tallies = new Tallies(plan.spec());
      for (int update = 1; update <= 300; update++) {
        Id id = Id.of("id" + update);
        // Large enough that the sum overflows a long.
        long units = random.nextLong(-(1L << 58), 1L << 59);
        tallies.add(new Slot("k", null), id, units);
        expected.addUnits(id, units);
        expectedUnits = expectedUnits.add(BigInteger.valueOf(units));
        if (update % 3 == 0 && update > 200) {
          fold.takeFrom(tallies);
        }
      }
      assertThat(fold.finish(List.of()).sketches()).isGreaterThan(1);
    }

    Sketch sum = plan.spec().newSketch();
    BigInteger units = BigInteger.ZERO;
    try (SketchFile file = SketchFile.open(output)) {
      while (file.next(new SketchCheck(plan.spec(), null, null))
          instanceof SketchEvent.Whole whole) {
        sum.merge(whole.sketch());
        units = units.add(whole.units());
      }
    }
    assertThat(warnings).singleElement().asString().contains("written in pieces");
    assertThat(sum.toBytes()).isEqualTo(expected.toBytes());
    assertThat(units).isEqualTo(expectedUnits).isGreaterThan(BigInteger.valueOf(Long.MAX_VALUE));
  }
}
