package dev.ellzero.formats.internal.parquet;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Moves forward through the rows of a file, reading the columns of one projection. */
final class RowCursor {
  private final FileChannel file;
  private final Iterator<Footer.Group> groups;
  private final SchemaNode projection;
  private @Nullable RowGroupReader group;
  private RowGroupReader.@Nullable Row row;
  private long position;

  RowCursor(FileChannel file, Footer footer, SchemaNode projection) {
    this.file = file;
    this.groups = footer.groups().iterator();
    this.projection = projection;
  }

  /**
   * Returns the row of a number from 1, which is not before the last one asked for; null past the
   * end. Row groups in between are not read.
   */
  RowGroupReader.@Nullable Row moveTo(long number) throws IOException {
    while (position < number) {
      if (group != null && group.hasNext()) {
        row = group.next();
        position++;
        continue;
      }
      group = null;
      if (!groups.hasNext()) {
        return null;
      }
      Footer.Group next = groups.next();
      if (next.rows() < number - position) {
        position += next.rows();
      } else {
        group = new RowGroupReader(file, next, projection);
      }
    }
    return row;
  }
}
