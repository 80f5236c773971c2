package dev.ellzero.formats.internal.sketches;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.avro.SketchRecord;
import dev.ellzero.formats.internal.file.FileStreams;
import dev.ellzero.formats.internal.file.SourceFiles;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.sketch.internal.sender.SketchFileOutput;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a sketch file, as docs/sketch-files.md describes it. Its methods throw {@link
 * BadSourceException} for any fault: a sketch file counts whole or not at all.
 */
public final class SketchFile implements Closeable {
  /** The usual ending. A file that has it is never read as anything else. */
  public static final String ENDING = ".sketch";

  private static final int HEADER_BYTES = 1 + SketchFileOutput.MAGIC.length();

  /** The CRC-32C of any bytes that end in their own CRC-32C, little-endian. */
  private static final long CRC_RESIDUE = 0x48674BC7L;

  private final String path;
  private final DataInputStream in;
  private final SketchAssembler assembler = new SketchAssembler();
  private final Queue<SketchEvent> events = new ArrayDeque<>();

  private SketchFile(String path, DataInputStream in) {
    this.path = path;
    this.in = in;
  }

  /** Returns whether a stream begins as a sketch file of any version does, and does not move it. */
  public static boolean begins(BufferedInputStream in) throws IOException {
    return new String(FileStreams.peek(in, HEADER_BYTES), ISO_8859_1)
        .startsWith(SketchFileOutput.MAGIC, 1);
  }

  /**
   * Returns whether a path is of a regular file that is, or by its name should be, a sketch file.
   */
  public static boolean isOne(String path) {
    if (!SourceFiles.isRegular(path)) {
      return false;
    }
    try (BufferedInputStream in = FileStreams.open(path)) {
      return path.endsWith(ENDING) || begins(in);
    } catch (IOException reportedWhenItIsRead) {
      return path.endsWith(ENDING);
    }
  }

  /** Checks all of a file's bytes, and then opens it at its first record. */
  public static SketchFile open(String path) {
    if (!SourceFiles.isRegular(path)) {
      throw new BadSourceException(
          path
              + ": a sketch file is checked before it is used, so it cannot be standard input or a pipe; save it first");
    }
    try {
      verify(path);
      BufferedInputStream in = FileStreams.open(path);
      in.skipNBytes(HEADER_BYTES);
      return new SketchFile(
          path, new DataInputStream(FileStreams.buffered(new InflaterInputStream(in))));
    } catch (IOException e) {
      throw unreadable(path, e);
    }
  }

  private static void verify(String path) throws IOException {
    try (BufferedInputStream in = FileStreams.open(path)) {
      if (!begins(in)) {
        throw new BadSourceException(
            path
                + " is not a sketch file, or its start is cut or damaged; copy it again, or keep it apart from the sketch files");
      }
      int version = FileStreams.peek(in, 1)[0] & 0xFF;
      if (version > SketchFileOutput.VERSION) {
        throw new BadSourceException(
            path
                + " is a sketch file of version "
                + version
                + ", and this release reads up to version "
                + SketchFileOutput.VERSION
                + "; upgrade ellzero (or the file is damaged)");
      }
      CRC32C crc = new CRC32C();
      new CheckedInputStream(in, crc).transferTo(OutputStream.nullOutputStream());
      if (crc.getValue() != CRC_RESIDUE) {
        throw new BadSourceException(
            path
                + ": the sketch file is cut short or damaged, for its checksum does not match; copy it again");
      }
    }
  }

  /** Checks a file and returns its first record, which has the settings of them all. */
  public static SketchRecord firstRecord(String path) {
    try (SketchFile file = open(path)) {
      return SketchRecords.decode(file.nextRecord());
    } catch (IOException | BadRecordException e) {
      throw unreadable(path, e);
    }
  }

  /** Returns the next whole sketch or status, or null once, at the end. */
  public @Nullable SketchEvent next(SketchCheck check) {
    try {
      while (events.isEmpty()) {
        byte[] record = nextRecord();
        if (record == null) {
          return null;
        }
        assembler.add(record, check, events::add);
      }
      return events.remove();
    } catch (IOException | BadRecordException e) {
      throw unreadable(path, e);
    }
  }

  private byte @Nullable [] nextRecord() throws IOException {
    int length = in.readInt();
    if (length < 0 || length > InputLimits.RECORD_BYTES) {
      throw new IOException("a record's length is " + length);
    }
    return length == 0 ? null : in.readNBytes(length);
  }

  private static BadSourceException unreadable(String path, Exception e) {
    return new BadSourceException(
        path
            + ": cannot read the sketch file: "
            + (e instanceof EOFException ? "it is cut short" : e.getMessage()));
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
