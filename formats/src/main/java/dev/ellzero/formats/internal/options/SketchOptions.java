package dev.ellzero.formats.internal.options;

import static dev.ellzero.formats.internal.options.Option.text;
import static dev.ellzero.formats.internal.options.Values.choice;
import static dev.ellzero.formats.internal.options.Values.integer;

import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import java.util.List;

/** The options that give a sketch its shape. Loading them loads nothing of Flink. */
public final class SketchOptions {
  /** How ids are placed in a sketch. */
  public enum Layout {
    LOCATED,
    PLAIN
  }

  public static final Option<Integer> CAPACITY =
      Option.of(
              "capacity",
              "N",
              integer(1, LocatedSpec.MAX_CAPACITY),
              "How many non-zero ids the sketches in state can name exactly. Giving it turns replay"
                  + " off, unless --max-capacity is given too.")
          .orElse("1000");
  public static final Option<Integer> MAX_CAPACITY =
      Option.of(
              "max-capacity",
              "N",
              integer(1, LocatedSpec.MAX_CAPACITY),
              "Complete a PARTIAL report of up to this many ids by reading its input again.")
          .orElse("2000000");
  public static final Option<Integer> TOP =
      Option.of(
          "top", "K", integer(1, 1_000_000), "Past the capacity, report the K heaviest entries.");
  public static final Option<IdType> ID_TYPE =
      Option.of("id-type", "TYPE", choice(IdType.class), "text, long, uuid or ip.").orElse("text");
  public static final Option<Integer> ID_BYTES =
      Option.of(
          "id-bytes",
          "N",
          integer(8, 4_096),
          "How many bytes of a text id are kept; a longer one is reported as a prefix and a hash."
              + " Without it 45, or more for a composite or whole-record id.");
  public static final Option<Integer> SCALE =
      Option.of(
          "scale",
          "DIGITS",
          integer(0, FixedPoint.MAX_SCALE),
          "The decimals of a value. Without it, the saved state's, else --round, else the schema's, else 4.");
  public static final Option<String> SEED =
      text("seed", "SEED", "A number or a phrase that keys the hashes; or env:NAME or file:PATH.")
          .secret();
  public static final Option<Layout> LAYOUT =
      Option.of("layout", "LAYOUT", choice(Layout.class), "located, or plain for the paper's own.")
          .orElse("located");

  /** Every option here. */
  public static final List<Option<?>> ALL =
      List.of(CAPACITY, MAX_CAPACITY, TOP, ID_TYPE, ID_BYTES, SCALE, SEED, LAYOUT);

  private SketchOptions() {}
}
