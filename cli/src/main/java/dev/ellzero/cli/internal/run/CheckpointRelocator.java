package dev.ellzero.cli.internal.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * Lets a checkpoint be restored after its state folder was moved or copied.
 *
 * <p>Flink names a checkpoint's own files by relative paths, but those that checkpoints share, as
 * RocksDB's incremental ones do, by absolute paths. Flink has no API to change those paths. In the
 * metadata each path is a length and a string, and no stored offset depends on its length, so the
 * path can be replaced.
 */
final class CheckpointRelocator {
  private static final String SCHEME = "file:";

  private CheckpointRelocator() {}

  /**
   * Returns what Flink should restore for {@code run-N/JOB/chk-M}: that folder, or if its metadata
   * names files in another place, a corrected copy of the metadata inside it.
   */
  static Path restorable(Path checkpoint) throws IOException {
    Path job = checkpoint.getParent();
    Path run = job == null ? null : job.getParent();
    if (job == null || run == null || !checkpoint.getFileName().toString().startsWith("chk-")) {
      return checkpoint;
    }
    byte[] stored = Files.readAllBytes(checkpoint.resolve("_metadata"));
    String jobFolder = "/" + run.getFileName() + "/" + job.getFileName() + "/";
    byte[] corrected = replace(stored, jobFolder, job);
    return Arrays.equals(stored, corrected)
        ? checkpoint
        : Files.write(checkpoint.resolve("_metadata.moved"), corrected);
  }

  /** Corrects each path through the job's folder whose file is in that folder's present place. */
  private static byte[] replace(byte[] metadata, String jobFolder, Path job) throws IOException {
    String text = new String(metadata, ISO_8859_1);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(metadata.length);
    DataOutputStream out = new DataOutputStream(bytes);
    int copied = 0;
    for (int at = text.indexOf(jobFolder); at >= 0; at = text.indexOf(jobFolder, at + 1)) {
      int start = text.lastIndexOf(SCHEME + "/", at) - Short.BYTES;
      if (start < copied) {
        continue;
      }
      int end = start + Short.BYTES + ByteBuffer.wrap(metadata).getChar(start);
      if (end < at + jobFolder.length() || end > metadata.length) {
        continue;
      }
      String path =
          new DataInputStream(new ByteArrayInputStream(metadata, start, end - start)).readUTF();
      Path file = job.resolve(path.substring(path.indexOf(jobFolder) + jobFolder.length()));
      if (Files.exists(file)) {
        out.write(metadata, copied, start - copied);
        out.writeUTF(LocalFlink.location(file));
        copied = end;
      }
    }
    out.write(metadata, copied, metadata.length - copied);
    return bytes.toByteArray();
  }
}
