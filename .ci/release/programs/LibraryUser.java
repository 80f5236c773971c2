import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.PlainSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;

/**
 * Subtracts from a sketch one that is kept in a folder, in both layouts, and prints what is left. A
 * first run stores that sketch, so a second run on other jars reads what the first one's wrote.
 */
public class LibraryUser {
  public static void main(String[] args) throws Exception {
    List<SketchSpec> specs =
        List.of(
            LocatedSpec.builder(10).idType(IdType.LONG).scale(2).seed(7).top(2).build(),
            PlainSpec.builder(10).idRange(1_000).scale(2).seed(7).build());
    for (SketchSpec spec : specs) {
      Sketch sent = spec.newSketch();
      Sketch received = spec.newSketch();
      for (long id = 0; id < 1_000; id++) {
        sent.update(id, new BigDecimal("19.99"));
        received.update(id == 471 ? 42 : id, new BigDecimal("19.99"));
      }
      Path stored = Path.of(args[0], spec.getClass().getSimpleName());
      if (!Files.exists(stored)) {
        Files.write(stored, received.toBytes());
      }
      sent.subtract(Sketch.fromBytes(Files.readAllBytes(stored)));
      Decoded left = sent.decode();
      left.entries().stream()
          .sorted(Comparator.comparing(Entry::id))
          .forEach(entry -> System.out.println(left.status() + " " + entry.id() + " " + entry.value()));
    }
  }
}
