package dev.ellzero.sketch;

import java.util.HexFormat;

/** The text of IP addresses. InetAddress is not used, because it resolves names and allocates. */
final class IpText {
  private IpText() {}

  /** Returns the dotted address that fills the text from {@code from} on, or -1. */
  static long parseV4(CharSequence text, int from) {
    long address = 0;
    int at = from;
    for (int part = 0; part < 4; part++) {
      if (part > 0 && (at == text.length() || text.charAt(at++) != '.')) {
        return -1;
      }
      int start = at;
      int value = 0;
      while (at < text.length() && at - start < 3 && isDigit(text.charAt(at))) {
        value = value * 10 + text.charAt(at++) - '0';
      }
      // A leading zero means octal to some programs and decimal to others.
      if (at == start || value > 255 || (at - start > 1 && text.charAt(start) == '0')) {
        return -1;
      }
      address = address << 8 | value;
    }
    return at == text.length() ? address : -1;
  }

  /** Sets {@code into} to an IPv6 address, or leaves it and returns false. */
  static boolean parseV6(CharSequence text, Id into) {
    int end = text.length();
    long headHigh = 0;
    long headLow = 0;
    long tailHigh = 0;
    long tailLow = 0;
    int groups = 0;
    boolean gap = end >= 2 && text.charAt(0) == ':' && text.charAt(1) == ':';
    int at = gap ? 2 : 0;
    while (at < end) {
      long value = parseV4(text, at);
      int width = value < 0 ? 1 : 2;
      if (value < 0) {
        int start = at;
        value = 0;
        while (at < end && at - start < 4 && HexFormat.isHexDigit(text.charAt(at))) {
          value = value << 4 | HexFormat.fromHexDigit(text.charAt(at++));
        }
        if (at == start) {
          return false;
        }
      } else {
        at = end;
      }
      groups += width;
      if (groups > 8) {
        return false;
      }
      if (gap) {
        tailHigh = tailHigh << (16 * width) | tailLow >>> (64 - 16 * width);
        tailLow = tailLow << (16 * width) | value;
      } else if (groups <= 4) {
        headHigh |= value << (16 * (4 - groups));
      } else {
        headLow |= value << (16 * (8 - groups));
      }
      if (at < end && (text.charAt(at++) != ':' || at == end)) {
        return false;
      }
      if (at < end && !gap && text.charAt(at) == ':') {
        gap = true;
        at++;
      }
    }
    if (gap == (groups == 8)) {
      return false;
    }
    into.setIp(headHigh | tailHigh, headLow | tailLow);
    return true;
  }

  /** Returns the dotted form. */
  static String formatV4(int address) {
    return (address >>> 24)
        + "."
        + (address >>> 16 & 255)
        + "."
        + (address >>> 8 & 255)
        + "."
        + (address & 255);
  }

  /** Returns the form that RFC 5952 recommends. */
  static String formatV6(long high, long low) {
    if (high == 0 && low >>> 32 == 0xFFFF) {
      return "::ffff:" + formatV4((int) low);
    }
    int gapStart = -1;
    int gapLength = 1;
    int run = 0;
    for (int i = 0; i < 8; i++) {
      run = group(high, low, i) == 0 ? run + 1 : 0;
      if (run > gapLength) {
        gapLength = run;
        gapStart = i + 1 - run;
      }
    }
    int gapEnd = gapStart < 0 ? 0 : gapStart + gapLength;
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < 8; i++) {
      if (i == gapStart) {
        out.append("::");
      } else if (i < gapStart || i >= gapEnd) {
        out.append(i == 0 || i == gapEnd ? "" : ":");
        out.append(Integer.toHexString(group(high, low, i)));
      }
    }
    return out.toString();
  }

  private static int group(long high, long low, int index) {
    return (int) ((index < 4 ? high : low) >>> (48 - 16 * (index & 3))) & 0xFFFF;
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }
}
