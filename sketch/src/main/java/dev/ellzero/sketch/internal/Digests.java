package dev.ellzero.sketch.internal;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** The first 64 bits of a text's SHA-256. Seeds, uids and transactional ids depend on it. */
public final class Digests {
  private Digests() {}

  /**
   * Returns the seed that a user's phrase stands for. A number is the library's seed as it stands,
   * so that job and library make equal sketches.
   */
  public static long seed(String phrase) {
    return phrase.matches("-?\\d{1,19}") && new BigInteger(phrase).bitLength() < Long.SIZE
        ? Long.parseLong(phrase)
        : number(phrase);
  }

  private static long number(String text) {
    try {
      MessageDigest sha = MessageDigest.getInstance("SHA-256");
      return ByteBuffer.wrap(sha.digest(text.getBytes(StandardCharsets.UTF_8))).getLong();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Returns the digest in hexadecimal. */
  public static String hex(String text) {
    return HexFormat.of().toHexDigits(number(text));
  }
}
