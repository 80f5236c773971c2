package dev.ellzero.formats.internal.parquet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.formats.internal.file.FileStreams;
import dev.ellzero.formats.internal.value.InputLimits;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.EncryptionAlgorithm;
import org.apache.parquet.format.KeyValue;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Util;
import org.jspecify.annotations.Nullable;

/** A file's schema, and where its pages are. Statistics, most of a footer's bytes, are not kept. */
record Footer(SchemaNode schema, List<Group> groups) {
  private static final int TRAILER_BYTES = 8;
  private static final String ENCRYPTED =
      "it is an encrypted Parquet file; write it without encryption";

  /** A row group, with a chunk for each primitive column of the schema. */
  record Group(long rows, List<Chunk> chunks) {}

  /** The pages of one column in one row group. The count of values includes nulls. */
  record Chunk(long start, long end, long values, CompressionCodec codec) {}

  static Footer read(FileChannel file) throws IOException {
    long end = file.size() - TRAILER_BYTES;
    ByteBuffer trailer = ByteBuffer.allocate(TRAILER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    if (end > 0) {
      IOUtils.readFully(file.position(end), trailer);
    }
    String magic = new String(trailer.array(), 4, 4, ISO_8859_1);
    if (!magic.equals("PAR1")) {
      throw new IOException(
          magic.equals("PARE")
              ? ENCRYPTED
              : "the Parquet file has no footer; it was cut short, or is still being written");
    }
    int length = trailer.getInt(0);
    if (length < 0 || length > end) {
      throw Damage.of("its footer claims more bytes than the file has");
    }
    if (length > InputLimits.PARQUET_FOOTER_BYTES) {
      throw new IOException(
          "its Parquet footer is larger than the limit of 64 MiB; write it with larger row groups, or as several files");
    }
    Collector footer = new Collector();
    try {
      Util.readFileMetaData(
          FileStreams.buffered(
              BoundedInputStream.builder()
                  .setInputStream(Channels.newInputStream(file.position(end - length)))
                  .setMaxCount(length)
                  .get()),
          footer);
    } catch (IOException | RuntimeException | OutOfMemoryError | StackOverflowError e) {
      throw Damage.in("the footer", e);
    }
    return footer.checked();
  }

  /** Takes the row groups one at a time, so that their full metadata is never held together. */
  private static final class Collector extends Util.FileMetaDataConsumer {
    private final List<Group> groups = new ArrayList<>();
    private List<SchemaElement> elements = List.of();
    private long rows;
    private @Nullable String refusal;

    Footer checked() throws IOException {
      if (refusal != null) {
        throw new IOException(refusal);
      }
      SchemaNode schema = SchemaNode.parse(elements);
      int columns = schema.leaves().size();
      for (Group group : groups) {
        if (group.rows < 0
            || group.chunks.size() != columns
            || group.chunks.stream().anyMatch(c -> c.values < group.rows || c.start < 0)) {
          throw Damage.of("a row group does not have all of its columns and rows");
        }
      }
      // Some writers leave the total at 0.
      if (rows != 0 && rows != groups.stream().mapToLong(Group::rows).sum()) {
        throw Damage.of("its row groups do not add up to its " + rows + " rows");
      }
      return new Footer(schema, groups);
    }

    @Override
    public void addRowGroup(RowGroup group) {
      List<Chunk> chunks = new ArrayList<>();
      for (ColumnChunk chunk : group.getColumns()) {
        if (chunk.isSetCrypto_metadata()) {
          refusal = ENCRYPTED;
        } else if (chunk.isSetFile_path() && !chunk.getFile_path().isEmpty()) {
          refusal =
              "it is a Parquet summary file, whose rows are in other files; name their folder";
        } else {
          chunks.add(chunk(chunk.getMeta_data()));
        }
      }
      groups.add(new Group(group.getNum_rows(), chunks));
    }

    private static Chunk chunk(ColumnMetaData column) {
      long dictionary = column.getDictionary_page_offset();
      long data = column.getData_page_offset();
      long start = dictionary > 0 && dictionary < data ? dictionary : data;
      return new Chunk(
          start,
          start + column.getTotal_compressed_size(),
          column.getNum_values(),
          column.getCodec());
    }

    @Override
    public void setSchema(List<SchemaElement> schema) {
      elements = schema;
    }

    @Override
    public void setNumRows(long count) {
      rows = count;
    }

    @Override
    public void setEncryptionAlgorithm(EncryptionAlgorithm algorithm) {
      refusal = ENCRYPTED;
    }

    @Override
    public void setVersion(int version) {}

    @Override
    public void setFooterSigningKeyMetadata(byte[] key) {}

    @Override
    public void addKeyValueMetaData(KeyValue property) {}

    @Override
    public void setCreatedBy(String writer) {}
  }
}
