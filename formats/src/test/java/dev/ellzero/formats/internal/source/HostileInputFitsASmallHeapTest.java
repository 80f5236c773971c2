package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.ellzero.formats.internal.update.BadSourceException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.EncoderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HostileInputFitsASmallHeapTest {
  @TempDir Path folder;

  @Test
  void inputPastEachLimitIsRefusedIn512Megabytes() throws Exception {
    Path log = folder.resolve("log");
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-cp",
                System.getProperty("java.class.path"),
                getClass().getName(),
                folder.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(child.waitFor(3, TimeUnit.MINUTES)).isTrue();
      assertThat(child.exitValue()).as(Files.readString(log)).isZero();
    } finally {
      child.destroyForcibly();
    }
  }

  /** Runs in the small heap. */
  public static void main(String[] args) throws Exception {
    records();
    files(Path.of(args[0]));
  }

  private static void records() throws Exception {
    assertThat(Outcome.ofJson("{\"id\":1,\"x\":" + "[".repeat(1 << 20), "id=id").reason())
        .contains("100 levels");
    assertThat(Outcome.ofJson("[" + "{},".repeat(2_000_000) + "1]", "id=*").reason())
        .contains("250,000 values");
    assertThat(Outcome.ofJson("{\"id\":1e999999999}", "id=id").reason()).contains("400 digits");
    assertThat(Outcome.ofJson("{\"id\":" + "9".repeat(1 << 20) + "}", "id=id").reason())
        .contains("400");
    assertThat(Outcome.ofJson("[" + "1e400,".repeat(200_000) + "1]", "id=*").reason())
        .contains("16 MiB");
    assertThat(Outcome.ofJson("{\"k\":\"" + "k".repeat(5000) + "\"}", "id=k", "key=k").reason())
        .contains("4,096");
    assertThat(Outcome.ofValue(new byte[9 << 20], "id=kafka:value").reason()).contains("8 MiB");
    byte[] twoBillion = {-2, -1, -1, -1, 15, 0};
    assertThat(Outcome.ofValue(twoBillion, "id=f", schemaOf("\"string\"")).reason())
        .contains("claims 2147483647 bytes");
    assertThat(
            Outcome.ofValue(twoBillion, "id=f", schemaOf("{\"type\":\"array\",\"items\":\"null\"}"))
                .reason())
        .contains("250,000 values");
    assertThat(Outcome.ofValue(new byte[] {1}, "id=f", schemaOf("\"R\"")).reason())
        .contains("100 levels");
  }

  private static String schemaOf(String type) {
    return "schema={\"type\":\"record\",\"name\":\"R\",\"fields\":[{\"name\":\"f\",\"type\":"
        + type
        + "}]}";
  }

  private static void files(Path folder) throws Exception {
    for (List<String> around :
        List.of(
            List.of("id,n\n1,1\n2,", "\n3,1\n"),
            List.of("{\"id\":1}\n{\"id\":\"", "\"}\n{\"id\":3}"))) {
      Outcome outcome = Outcome.ofBytes(folder, zstd(around.get(0), 600, around.get(1)), "id=id");
      assertThat(outcome.sums).containsOnlyKeys("1", "3");
      assertThat(outcome.reason()).contains("8 MiB");
    }
    assertThat(
            Outcome.ofBytes(folder, zstd("[{\"id\":\"", 20, "\"},{\"id\":3}]"), "id=id").reason())
        .contains("8 MiB");
    assertThat(Outcome.ofText(folder, "id,n\n1,1\n" + "a,".repeat(4_000_000), "id=id").reason())
        .contains("250,000 values");
    Outcome unclosed = Outcome.ofText(folder, "id,n\n\"1,1\n" + "2,1\n".repeat(20_000), "id=id");
    assertThat(unclosed.reason()).contains("10,000 lines");
    assertThat(unclosed.sums).containsExactly(entry("2", "20000"));

    byte[] header =
        AvroIsReadInItsWritersSchemaTest.container(
            "zstandard", AvroIsReadInItsWritersSchemaTest.payment(), 0);
    byte[] bomb = zstd("", 600, "");
    for (long claimed : List.of((long) bomb.length, 2_000_000_000L)) {
      ByteArrayOutputStream file = new ByteArrayOutputStream();
      BinaryEncoder out = EncoderFactory.get().directBinaryEncoder(file, null);
      out.writeFixed(header);
      out.writeLong(1);
      out.writeLong(claimed);
      out.writeFixed(bomb);
      out.writeFixed(new byte[16]);
      assertThatThrownBy(() -> Outcome.ofBytes(folder, file.toByteArray(), "id=id"))
          .isInstanceOf(BadSourceException.class)
          .hasMessageContaining("64 MiB");
    }
  }

  private static byte[] zstd(String before, int megabytes, String after) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    byte[] filler = "x".repeat(1 << 20).getBytes(UTF_8);
    try (OutputStream out = new com.github.luben.zstd.ZstdOutputStream(bytes, 1)) {
      out.write(before.getBytes(UTF_8));
      for (int i = 0; i < megabytes; i++) {
        out.write(filler);
      }
      out.write(after.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }
}
