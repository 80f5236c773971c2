package dev.ellzero.formats.internal.parquet;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.zip.CRC32;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.Util;
import org.jspecify.annotations.Nullable;

/** Fetches the pages of a column chunk one at a time, so a row group's size does not matter. */
final class ColumnPages implements PageReader {
  /** The library makes an object for each binary value of a dictionary. */
  private static final int DICTIONARY_ENTRY_BYTES = 40;

  /** The library decodes a whole delta-encoded page into one or two arrays of longs. */
  private static final int DELTA_VALUE_BYTES = 16;

  private static final int HEADER_BUFFER = 512;

  private final FileChannel file;
  private final Footer.Chunk chunk;
  private final String column;
  private final boolean binary;
  private final PageMemory memory;
  private final @Nullable PageCodec codec;
  private long position;
  private long valuesLeft;
  private long pageBytes;

  ColumnPages(
      FileChannel file, Footer.Chunk chunk, String column, boolean binary, PageMemory memory)
      throws IOException {
    this.file = file;
    this.chunk = chunk;
    this.column = column;
    this.binary = binary;
    this.memory = memory;
    this.codec = PageCodec.of(chunk.codec(), column);
    this.position = chunk.start();
    this.valuesLeft = chunk.values();
  }

  @Override
  public long getTotalValueCount() {
    return chunk.values();
  }

  @Override
  public @Nullable DictionaryPage readDictionaryPage() {
    try {
      PageHeader header = header();
      if (header.getType() != PageType.DICTIONARY_PAGE) {
        position = chunk.start();
        return null;
      }
      int size = header.getUncompressed_page_size();
      int entries = header.getDictionary_page_header().getNum_values();
      if (entries < 0 || entries > 8L * size) {
        throw Damage.of("the dictionary of " + column + " claims " + entries + " values");
      }
      memory.add(size + (binary ? (long) entries * DICTIONARY_ENTRY_BYTES : 0), column);
      return new DictionaryPage(
          decompress(stored(header), 0, size),
          entries,
          encoding(header.getDictionary_page_header().getEncoding()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public DataPage readPage() {
    try {
      while (true) {
        PageHeader header = header();
        if (header.getType() == PageType.DATA_PAGE
            && header.getData_page_header().getNum_values() != 0) {
          return version1(header);
        }
        if (header.getType() == PageType.DATA_PAGE_V2
            && header.getData_page_header_v2().getNum_values() != 0) {
          return version2(header);
        }
        position += header.getCompressed_page_size();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private DataPage version1(PageHeader header) throws IOException {
    DataPageHeader page = header.getData_page_header();
    int size = header.getUncompressed_page_size();
    Encoding encoding = encoding(page.getEncoding());
    admit(size, page.getNum_values(), encoding);
    return new DataPageV1(
        decompress(stored(header), 0, size),
        page.getNum_values(),
        size,
        null,
        encoding(page.getRepetition_level_encoding()),
        encoding(page.getDefinition_level_encoding()),
        encoding);
  }

  /** The levels come first, and are never compressed. */
  private DataPage version2(PageHeader header) throws IOException {
    DataPageHeaderV2 page = header.getData_page_header_v2();
    int size = header.getUncompressed_page_size();
    Encoding encoding = encoding(page.getEncoding());
    admit(size, page.getNum_values(), encoding);
    byte[] stored = stored(header);
    int repetitions = page.getRepetition_levels_byte_length();
    int levels = repetitions + page.getDefinition_levels_byte_length();
    if (repetitions < 0 || levels < repetitions || levels > Math.min(size, stored.length)) {
      throw Damage.of("the levels of a page of " + column + " are longer than the page");
    }
    return DataPageV2.uncompressed(
        page.getNum_rows(),
        page.getNum_nulls(),
        page.getNum_values(),
        BytesInput.from(Arrays.copyOfRange(stored, 0, repetitions)),
        BytesInput.from(Arrays.copyOfRange(stored, repetitions, levels)),
        encoding,
        page.isIs_compressed()
            ? decompress(stored, levels, size - levels)
            : BytesInput.from(stored, levels, stored.length - levels),
        null);
  }

  /** Counts a data page's values, and its memory in place of that of the page before. */
  private void admit(int size, int values, Encoding encoding) throws IOException {
    if (values < 0 || values > valuesLeft) {
      throw Damage.of("the pages of " + column + " have more values than the footer says");
    }
    valuesLeft -= values;
    long bytes =
        size + (encoding.name().startsWith("DELTA") ? (long) values * DELTA_VALUE_BYTES : 0);
    memory.add(bytes - pageBytes, column);
    pageBytes = bytes;
  }

  private PageHeader header() throws IOException {
    if (position >= chunk.end()) {
      throw Damage.of("the pages of " + column + " have fewer values than the footer says");
    }
    BoundedInputStream in =
        BoundedInputStream.builder()
            .setInputStream(
                new BufferedInputStream(
                    Channels.newInputStream(file.position(position)), HEADER_BUFFER))
            .get();
    PageHeader header;
    try {
      header = Util.readPageHeader(in);
    } catch (IOException e) {
      throw Damage.in("a page header of " + column, e);
    }
    position += in.getCount();
    long size = header.getUncompressed_page_size();
    long stored = header.getCompressed_page_size();
    // No codec expands its input by half.
    if (size < 0 || stored < 0 || stored > file.size() - position || stored > size * 3 / 2 + 1024) {
      throw Damage.of("a page of " + column + " claims " + stored + " bytes that hold " + size);
    }
    return header;
  }

  private byte[] stored(PageHeader header) throws IOException {
    byte[] bytes = new byte[header.getCompressed_page_size()];
    // A channel copies through a direct buffer as large as the read, and keeps that buffer.
    for (int at = 0; at < bytes.length; ) {
      int count =
          file.read(
              ByteBuffer.wrap(bytes, at, Math.min(bytes.length - at, 1 << 18)), position + at);
      if (count < 0) {
        throw new EOFException();
      }
      at += count;
    }
    position += bytes.length;
    if (header.isSetCrc()) {
      CRC32 crc = new CRC32();
      crc.update(bytes);
      if ((int) crc.getValue() != header.getCrc()) {
        throw Damage.of("a page of " + column + " fails its checksum");
      }
    }
    return bytes;
  }

  private BytesInput decompress(byte[] stored, int from, int size) throws IOException {
    if (codec == null || size == 0) {
      return BytesInput.from(stored, from, size == 0 ? 0 : stored.length - from);
    }
    byte[] bytes = new byte[size];
    boolean whole;
    try {
      whole = codec.decompress(stored, from, bytes);
    } catch (IOException e) {
      throw Damage.in("a compressed page of " + column, e);
    }
    if (!whole) {
      throw Damage.of("a page of " + column + " does not have the size that it claims");
    }
    return BytesInput.from(bytes);
  }

  private static Encoding encoding(org.apache.parquet.format.Encoding stored) {
    return Encoding.valueOf(stored.name());
  }
}
