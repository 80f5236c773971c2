package dev.ellzero.sketch;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Map;
import java.util.StringJoiner;

/** Shows and compares the parameters of sketches without giving away a seed. */
final class Parameters {
  private Parameters() {}

  /** Returns 32 bits of a one-way hash: enough to tell seeds apart, too few to single one out. */
  static String seedDigest(long seed) {
    try {
      byte[] bytes = ByteBuffer.allocate(Long.BYTES).putLong(seed).array();
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(bytes);
      return "sha256:" + HexFormat.of().formatHex(digest, 0, 4);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }

  /** Returns the exception for combining sketches of unequal specs, naming what differs. */
  static IllegalArgumentException mismatch(SketchSpec ours, SketchSpec theirs) {
    Map<String, String> other = theirs.parameters();
    // If every parameter prints alike, then two seeds share a digest.
    StringJoiner differences = new StringJoiner(", ").setEmptyValue("seed");
    ours.parameters()
        .forEach(
            (name, value) -> {
              if (other.containsKey(name) && !value.equals(other.get(name))) {
                differences.add(name + " (" + value + " and " + other.get(name) + ")");
              }
            });
    return new IllegalArgumentException(
        "cannot combine sketches that differ in "
            + (ours.getClass() == theirs.getClass() ? differences : "layout"));
  }
}
