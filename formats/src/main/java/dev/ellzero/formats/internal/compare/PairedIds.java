package dev.ellzero.formats.internal.compare;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.ellzero.formats.internal.value.Utf8Slice;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.internal.Utf8;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.UUID;

/**
 * Joins a record's id and the hash of its compared cells into one id of a sketch, and splits the
 * ids that the sketch reports. Saved state holds these ids, so their layout must not change.
 *
 * <p>A long and its hash are the two halves of a UUID. Any other id is its text and then the hash
 * in 11 digits of base 64. Text that is too wide is first cut to a prefix and a hash of the whole,
 * here and not by the sketch, whose own cut would mix the id with the cells. The first digit of the
 * cells' hash has spare bits, and one of them marks the cut.
 */
public final class PairedIds implements Serializable {
  private static final long serialVersionUID = 1L;

  /** In ASCII order. */
  private static final String DIGITS =
      "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz";

  private static final int HASH_DIGITS = 11;
  private static final int CUT_MARK = 0b10000;
  private static final int MAX_SKETCH_BYTES = 4096;
  private static final int UUID_CHARS = 36;
  private static final int IP_CHARS = 39;

  /**
   * A record's id, as a report prints it.
   *
   * @param truncated whether the text is a prefix and a hash of a longer id
   */
  public record RecordId(String text, boolean truncated) {}

  private final boolean longs;
  private final int width;
  private final long seed;

  /** Takes the parameters of a sketch that {@link #configure} has shaped, at any capacity. */
  public PairedIds(SketchSpec sketch) {
    this.longs = sketch.idType() == IdType.UUID;
    this.width = ((LocatedSpec) sketch).idBytes() - HASH_DIGITS;
    this.seed = ((LocatedSpec) sketch).idHashKey();
  }

  /**
   * Shapes a sketch's ids to hold a record's id and a hash.
   *
   * @param idBytes how many bytes of a text id are kept
   */
  public static void configure(LocatedSpec.Builder sketch, IdType type, int idBytes) {
    int width =
        switch (type) {
          case UUID -> UUID_CHARS;
          case IP -> IP_CHARS;
          case LONG, TEXT -> Math.max(idBytes, HASH_DIGITS);
        };
    sketch
        .idType(type == IdType.LONG ? IdType.UUID : IdType.TEXT)
        .idBytes(Math.min(width + HASH_DIGITS, MAX_SKETCH_BYTES));
  }

  /** Returns the hash function for cells and wide ids, which the sketch's seed keys. */
  public Hasher64 hasher() {
    return Hashing.komihash5_0(seed);
  }

  /** Turns a record's id into the sketch's id, in place. */
  public void join(Id id, long cellsHash) {
    if (longs) {
      id.setUuid(id.asLong(), cellsHash);
      return;
    }
    String text = id.toString();
    byte[] utf8 = text.getBytes(UTF_8);
    // An id that is not UTF-8 prints as another id could be spelled, so its hash sets it apart.
    boolean malformed = text.contains("\\x") && !id.equals(Id.of(text));
    boolean cut = malformed || utf8.length > width;
    int kept =
        cut ? Utf8.wholeCharacters(utf8, Math.min(utf8.length, width - HASH_DIGITS)) : utf8.length;
    byte[] joined = Arrays.copyOf(utf8, kept + (cut ? 2 : 1) * HASH_DIGITS);
    if (cut) {
      long whole = hasher().hashCharsToLong(text);
      putHash(joined, kept, malformed ? ~whole : whole, 0);
    }
    putHash(joined, joined.length - HASH_DIGITS, cellsHash, cut ? CUT_MARK : 0);
    id.setText(joined, 0, joined.length);
  }

  /**
   * Does the same for an id that was set from a slice, in a scratch array of the sketch's width.
   */
  public void join(Utf8Slice text, long cellsHash, byte[] scratch, Id id) {
    if (text.length() > width) {
      join(id, cellsHash);
      return;
    }
    System.arraycopy(text.bytes(), text.from(), scratch, 0, text.length());
    putHash(scratch, text.length(), cellsHash, 0);
    id.setText(scratch, 0, text.length() + HASH_DIGITS);
  }

  /** Returns the record's id in an id that the sketch reported, or that {@link #join} made. */
  public RecordId recordId(String sketchId) {
    if (longs) {
      return new RecordId(Long.toString(UUID.fromString(sketchId).getMostSignificantBits()), false);
    }
    int end = sketchId.length() - HASH_DIGITS;
    if ((DIGITS.indexOf(sketchId.charAt(end)) & CUT_MARK) == 0) {
      return new RecordId(sketchId.substring(0, end), false);
    }
    int prefix = end - HASH_DIGITS;
    String whole = HexFormat.of().toHexDigits(readHash(sketchId, prefix));
    return new RecordId(sketchId.substring(0, prefix) + "…" + whole, true);
  }

  /** Returns the hash of the cells in an id that the sketch reported, or {@link #join} made. */
  public long cellsHash(String sketchId) {
    return longs
        ? UUID.fromString(sketchId).getLeastSignificantBits()
        : readHash(sketchId, sketchId.length() - HASH_DIGITS);
  }

  /** Returns the order in which a report lists record ids of equal magnitude. */
  public Comparator<String> order() {
    return longs ? Comparator.comparingLong(Long::parseLong) : Comparator.naturalOrder();
  }

  private static void putHash(byte[] out, int from, long hash, int mark) {
    out[from] = (byte) DIGITS.charAt((int) (hash >>> 60) | mark);
    for (int digit = 1; digit < HASH_DIGITS; digit++) {
      out[from + digit] = (byte) DIGITS.charAt((int) (hash >>> (60 - 6 * digit)) & 63);
    }
  }

  private static long readHash(String text, int from) {
    long hash = 0;
    for (int i = from; i < from + HASH_DIGITS; i++) {
      hash = hash << 6 | DIGITS.indexOf(text.charAt(i));
    }
    return hash;
  }
}
