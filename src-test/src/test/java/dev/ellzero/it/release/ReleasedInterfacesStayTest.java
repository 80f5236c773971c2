package dev.ellzero.it.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Report;
import dev.ellzero.it.Run;
import dev.ellzero.it.release.fixtures.OptionListing;
import dev.ellzero.it.release.fixtures.SampleReports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.serialization.SerializerConfigImpl;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReleasedInterfacesStayTest {
  @Test
  void everyOptionKeepsItsNameArityAndDefault() throws Exception {
    List<String> released = Files.readAllLines(ReleasedFixtures.path("options.txt"));
    List<String> today = OptionListing.lines();

    assertThat(released).hasSizeGreaterThan(100);
    assertThat(today).containsAll(released);
    List<String> commands = released.stream().map(line -> line.split(" ")[1]).distinct().toList();
    assertThat(today)
        .as("what a released command has gained must be optional")
        .filteredOn(line -> !released.contains(line) && commands.contains(line.split(" ")[1]))
        .noneMatch(line -> line.contains(" required "));
  }

  @Test
  void csvGainsColumnsOnlyAtTheEnd(@TempDir Path folder) throws Exception {
    String released =
        Files.readAllLines(ReleasedFixtures.path("file-and-topic/reports.csv")).get(0);
    Path input =
        Files.writeString(folder.resolve("in.csv"), "k,t,id,v\neu,2026-01-05T10:00:01Z,A,-2.5\n");

    Run run =
        Run.of(
            "run --plus %s --key k --time t --id id --value v --window 1m --output-format csv",
            input);

    List<String> lines = run.out().lines().toList();
    assertThat(lines).as(run.err()).hasSize(2);
    assertThat(lines.get(0) + ",").startsWith(released + ",");
    assertThat(lines.get(1) + ",")
        .startsWith("eu,2026-01-05T10:00:00Z,2026-01-05T10:01:00Z,0,EXACT,1,1,A,-2.5,,false,,,,");
  }

  @Test
  void reportsInTheReleasedSerializedFormAreRead() throws Exception {
    DataInputDeserializer in =
        new DataInputDeserializer(Files.readAllBytes(ReleasedFixtures.path("reports.bin")));
    TypeSerializerSnapshot<Report> stored =
        TypeSerializerSnapshot.readVersionedSnapshot(in, getClass().getClassLoader());
    TypeSerializer<Report> today =
        TypeInformation.of(Report.class).createSerializer(new SerializerConfigImpl());
    var compatibility = today.snapshotConfiguration().resolveSchemaCompatibility(stored);
    assertThat(compatibility.isIncompatible()).isFalse();

    TypeSerializer<Report> reader =
        compatibility.isCompatibleAsIs() ? today : stored.restoreSerializer();
    List<Report> read = new ArrayList<>();
    while (in.available() > 0) {
      read.add(reader.deserialize(in));
    }

    assertThat(read).isEqualTo(SampleReports.ALL);
  }
}
