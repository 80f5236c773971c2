package dev.ellzero.formats.internal.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import dev.ellzero.formats.internal.file.FileStreams;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.registry.LenientSchemaParser;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.xerial.snappy.Snappy;

/**
 * An Avro container file. Avro's own reader allocates whatever a block claims and inflates it with
 * no bound, so the blocks are read here.
 */
final class AvroContainerReader implements RecordReader {
  private static final int SYNC_BYTES = 16;
  private static final String BLOCK_TOO_LARGE = "an Avro block is larger than the limit of 64 MiB";

  private final InputStream in;
  private final Schema schema;
  private final String codec;
  private final byte[] sync;
  private final AvroInput block = new AvroInput();
  private long leftInBlock;
  private long position;
  private int start;
  private @Nullable Object record;

  AvroContainerReader(InputStream in) throws IOException {
    this.in = in;
    in.skipNBytes(4);
    Map<String, String> metadata = new HashMap<>();
    long budget = InputLimits.RECORD_BYTES;
    for (long count = readLong(); count != 0; count = readLong()) {
      if (count < 0) {
        readLong();
      }
      for (long i = Math.abs(count); i > 0; i--) {
        byte[] key = read(readLong(), budget);
        byte[] value = read(readLong(), budget - key.length);
        budget -= key.length + value.length + 100L;
        metadata.put(new String(key, UTF_8), new String(value, UTF_8));
      }
    }
    sync = read(SYNC_BYTES, SYNC_BYTES);
    codec = metadata.getOrDefault("avro.codec", "null");
    try {
      schema =
          LenientSchemaParser.parse(metadata.getOrDefault("avro.schema", ""), new Schema.Parser());
    } catch (BadRecordException e) {
      throw new IOException("its header is " + e.getMessage(), e);
    }
  }

  @Override
  public boolean holdsUpdateRecords() {
    return UpdateRecordParser.isUpdateRecord(schema);
  }

  @Override
  public List<Integer> declaredScales(Field field) throws BadRecordException {
    return AvroScales.of(field, schema).stream().toList();
  }

  @Override
  public boolean next() throws IOException {
    try {
      while (leftInBlock == 0) {
        block.requireEnd();
        if (!readBlock()) {
          return false;
        }
      }
      leftInBlock--;
      start = block.position;
      record = new AvroValueReader(block).read(schema);
      position++;
      return true;
    } catch (BadRecordException e) {
      // Records have no lengths, so the ones after a bad one cannot be found.
      throw new IOException(e.getMessage(), e);
    }
  }

  private boolean readBlock() throws IOException {
    in.mark(1);
    if (in.read() < 0) {
      return false;
    }
    in.reset();
    leftInBlock = readLong();
    byte[] stored = read(readLong(), InputLimits.AVRO_BLOCK_BYTES);
    if (!Arrays.equals(read(SYNC_BYTES, SYNC_BYTES), sync)) {
      throw new IOException(
          "an Avro block does not end with the file's marker; the file is damaged");
    }
    block.reset(new byte[0], 0, 0);
    byte[] bytes = decompress(stored);
    if (leftInBlock < 0 || leftInBlock > bytes.length + (long) InputLimits.VALUES) {
      throw new IOException(
          "an Avro block of " + bytes.length + " bytes claims " + leftInBlock + " records");
    }
    block.reset(bytes, 0, bytes.length);
    return true;
  }

  private byte[] decompress(byte[] stored) throws IOException {
    InputStream bytes = new ByteArrayInputStream(stored);
    return switch (codec) {
      case "null" -> stored;
      case "deflate" -> inflate(bytes);
      case "snappy" -> unsnappy(stored);
      case "bzip2" -> bounded(FileStreams.bzip2(bytes));
      case "xz" -> bounded(FileStreams.xz(bytes));
      case "zstandard" -> bounded(new ZstdInputStreamNoFinalizer(bytes));
      default ->
          throw new IOException("its Avro codec " + MessageText.quote(codec) + " is not known");
    };
  }

  private static byte[] inflate(InputStream bytes) throws IOException {
    Inflater inflater = new Inflater(true);
    try {
      return bounded(new InflaterInputStream(bytes, inflater));
    } finally {
      inflater.end();
    }
  }

  private static byte[] bounded(InputStream decompressing) throws IOException {
    try (decompressing) {
      byte[] bytes = decompressing.readNBytes(InputLimits.AVRO_BLOCK_BYTES);
      if (decompressing.read() >= 0) {
        throw new IOException(BLOCK_TOO_LARGE);
      }
      return bytes;
    }
  }

  /** The block ends with a CRC-32 of what it holds. */
  private static byte[] unsnappy(byte[] stored) throws IOException {
    int length = stored.length - Integer.BYTES;
    int size = length > 0 ? Snappy.uncompressedLength(stored, 0, length) : -1;
    if (size < 0 || size > InputLimits.AVRO_BLOCK_BYTES) {
      throw new IOException(BLOCK_TOO_LARGE + ", or is damaged");
    }
    byte[] bytes = new byte[size];
    Snappy.uncompress(stored, 0, length, bytes, 0);
    CRC32 crc = new CRC32();
    crc.update(bytes);
    if ((int) crc.getValue() != ByteBuffer.wrap(stored).getInt(length)) {
      throw new IOException("an Avro block fails its checksum; the file is damaged");
    }
    return bytes;
  }

  private byte[] read(long length, long limit) throws IOException {
    if (length < 0 || length > limit) {
      throw new IOException(
          "an Avro block or header claims " + length + " bytes; the limits are 64 MiB and 8 MiB");
    }
    byte[] bytes = in.readNBytes((int) length);
    if (bytes.length < length) {
      throw new EOFException();
    }
    return bytes;
  }

  private long readLong() throws IOException {
    long zigzag = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      int b = in.read();
      if (b < 0) {
        throw new EOFException();
      }
      zigzag |= (b & 0x7fL) << shift;
      if (b < 0x80) {
        return (zigzag >>> 1) ^ -(zigzag & 1);
      }
    }
    throw new IOException("a number in the Avro container is too long; the file is damaged");
  }

  @Override
  public @Nullable Object record() throws BadRecordException {
    if (block.position - start > InputLimits.RECORD_BYTES) {
      throw new BadRecordException(InputLimits.TOO_LARGE);
    }
    return record;
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public byte[] original() {
    int length = block.position - start;
    return Arrays.copyOfRange(
        block.bytes,
        start,
        start + (length > InputLimits.RECORD_BYTES ? InputLimits.KEPT_BYTES : length));
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
