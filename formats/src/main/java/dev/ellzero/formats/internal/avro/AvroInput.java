package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ByteSearch;
import dev.ellzero.formats.internal.value.InputLimits;

/**
 * A position in Avro's binary encoding. It checks every length against the bytes that are there.
 */
final class AvroInput {
  private static final String NOT_AVRO = "not valid Avro for its schema: ";

  private static final long TOP_BITS = 0x8080808080808080L;

  byte[] bytes = {};
  int position;
  private int end;
  private int values;

  AvroInput reset(byte[] newBytes, int from, int to) {
    bytes = newBytes;
    position = from;
    end = to;
    return this;
  }

  int remaining() {
    return end - position;
  }

  /** Most numbers are lengths and indexes of one byte, which are read without a loop. */
  long readLong() throws BadRecordException {
    int at = position;
    long first = at < end ? bytes[at] : -1;
    if (first < 0) {
      return readLonger();
    }
    position = at + 1;
    return (first >>> 1) ^ -(first & 1);
  }

  /** Passes over a number, finding its last byte in one step where that is among the next eight. */
  void skipLong() throws BadRecordException {
    long lastBytes = remaining() < Long.BYTES ? 0 : ~ByteSearch.word(bytes, position) & TOP_BITS;
    if (lastBytes == 0) {
      readLong();
    } else {
      position += Long.numberOfTrailingZeros(lastBytes) / Byte.SIZE + 1;
    }
  }

  private long readLonger() throws BadRecordException {
    byte[] in = bytes;
    int at = position;
    long zigzag = 0;
    for (int shift = 0; at < end; shift += 7) {
      byte b = in[at++];
      if (shift == 63 && (b & 0xfe) != 0) {
        throw invalid("a number is too long");
      }
      zigzag |= (b & 0x7fL) << shift;
      if (b >= 0) {
        position = at;
        return (zigzag >>> 1) ^ -(zigzag & 1);
      }
    }
    throw invalid("it ends early");
  }

  /** Reads the index of a union's branch or an enum's symbol. */
  int readIndex(int count) throws BadRecordException {
    long index = readLong();
    if (index < 0 || index >= count) {
      throw invalid("it picks choice " + index + " of " + count);
    }
    return (int) index;
  }

  /** Passes over a length and as many bytes, and returns where they start. */
  int skipSized() throws BadRecordException {
    return skip(readLong());
  }

  /** Passes over bytes, and returns where they start. */
  int skip(long length) throws BadRecordException {
    if (length < 0 || length > remaining()) {
      throw invalid("a field claims " + length + " bytes where " + remaining() + " are left");
    }
    if (length > InputLimits.RECORD_BYTES) {
      throw new BadRecordException(InputLimits.TOO_LARGE);
    }
    position += (int) length;
    return position - (int) length;
  }

  /** Begins to count the values of a record. */
  void resetCount() {
    values = 0;
  }

  /** Counts values that have been read, and refuses a record with too many. */
  void count(int more) throws BadRecordException {
    values += more;
    if (values > InputLimits.VALUES) {
      throw new BadRecordException(InputLimits.TOO_MANY);
    }
  }

  /** Reads how many items the next block of an array or a map has. */
  long readBlockCount() throws BadRecordException {
    long count = readLong();
    if (count > InputLimits.VALUES || count < -InputLimits.VALUES) {
      throw new BadRecordException(InputLimits.TOO_MANY);
    }
    if (count < 0) {
      // The block's size in bytes, which only a reader that skips needs.
      readLong();
    }
    return Math.abs(count);
  }

  long readLittleEndian(int length) throws BadRecordException {
    int start = skip(length);
    long bits = 0;
    for (int i = length - 1; i >= 0; i--) {
      bits = bits << 8 | (bytes[start + i] & 0xff);
    }
    return bits;
  }

  void requireEnd() throws BadRecordException {
    if (position != end) {
      throw invalid(remaining() + " bytes are left over");
    }
  }

  static BadRecordException invalid(String cause) {
    return new BadRecordException(NOT_AVRO + cause);
  }
}
