package dev.ellzero.formats.internal.source;

import static dev.ellzero.formats.internal.source.ScriptedRegistry.framed;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.ellzero.formats.internal.options.OptionSet;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.update.BadSourceException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RegistriesAsTheyAreRunTest {
  private static final String AVRO =
      "{\"type\":\"record\",\"name\":\"R\",\"fields\":[{\"name\":\"id\",\"type\":\"long\"},{\"name\":\"n\",\"type\":\"long\"}]}";
  private static final String PROTOBUF =
      "syntax = 'proto3'; message First {} message R { int64 id = 1; int64 n = 2; }";

  /** In both, id is 42 and n is 3. */
  private static final byte[] AVRO_RECORD = {84, 6};

  private static final byte[] PROTOBUF_RECORD = {8, 42, 16, 3};
  private static final byte[] SECOND_MESSAGE = {2, 2};

  @TempDir Path folder;
  private ScriptedRegistry registry;
  private String url;

  @BeforeEach
  void start() throws IOException {
    registry = new ScriptedRegistry();
    registry.put("/schemas/ids/1", "AVRO", AVRO);
    registry.put("/schemas/ids/2", "AVRO", AVRO);
    url = "registry=" + registry.url();
  }

  @AfterEach
  void stop() {
    registry.close();
  }

  @ParameterizedTest
  @CsvSource({"AVRO, 5406, 5408", "PROTOBUF, 0202082a1003, 0202082a1004"})
  void aMirrorsOwnSchemaIdsChangeTheBytesButNotTheFields(String type, String same, String changed)
      throws Exception {
    try (ScriptedRegistry mirrors = new ScriptedRegistry()) {
      String schema = type.equals("AVRO") ? AVRO : PROTOBUF;
      registry.put("/schemas/ids/7", type, schema);
      mirrors.put("/schemas/ids/7", "AVRO", "\"string\"");
      mirrors.put("/schemas/ids/100", type, schema);
      assertThat(compared(mirrors, 100, same, "*")).isEqualTo(compared(registry, 7, same, "*"));
      assertThat(compared(mirrors, 100, changed, "*"))
          .isNotEqualTo(compared(registry, 7, same, "*"));
      assertThat(compared(mirrors, 100, same, "kafka:value"))
          .isNotEqualTo(compared(registry, 7, same, "kafka:value"));
    }
  }

  private static Map<String, String> compared(
      ScriptedRegistry own, int id, String hex, String fields) throws InterruptedException {
    return Outcome.ofValue(
            framed(id, HexFormat.of().parseHex(hex)),
            "registry=" + own.url(),
            "id=id",
            "compare=" + fields)
        .clean();
  }

  @Test
  void aTokensFileIsReadAgainAndTheTokenIsNeverShown() throws Exception {
    Path file = Files.writeString(folder.resolve("token"), "first\n");
    Settings settings =
        new OptionSet(SourceOptions.ALL, SourceOptions.ALL)
            .parse(List.of("--registry", registry.url(), "--registry-token", "file:" + file))
            .settings();
    SchemaRegistry client = SchemaRegistry.from(settings).orElseThrow();
    client.byId(1);
    Files.writeString(file, "second");
    client.byId(2);
    Files.delete(file);
    registry.status = 401;
    assertThatThrownBy(() -> client.byId(3))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContaining("--registry-token")
        .hasMessageNotContaining("second");
    assertThat(registry.logins).containsExactly("Bearer first", "Bearer second", "Bearer second");
    assertThatThrownBy(
            () -> Outcome.ofValue(AVRO_RECORD, url, "id=id", "registry-token=top\nsecret"))
        .isInstanceOf(UsageException.class)
        .hasMessageNotContaining("secret");
  }

  @Test
  void theNextAddressIsTriedAndThenKept() throws Exception {
    try (ScriptedRegistry down = new ScriptedRegistry()) {
      down.status = 503;
      String urls = "registry=" + down.url() + ", " + registry.url().replace("//", "//ann:a,b@");
      List<ConsumerRecord<byte[], byte[]>> records =
          List.of(
              Outcome.record(null, framed(1, AVRO_RECORD)),
              Outcome.record(null, framed(2, AVRO_RECORD)));
      assertThat(Outcome.ofTopic(records, urls, "id=id").clean()).containsExactly(entry("42", "2"));
      assertThat(down.logins).containsExactly("");
      assertThat(registry.logins)
          .containsOnly("Basic " + Base64.getEncoder().encodeToString("ann:a,b".getBytes(UTF_8)));
    }
  }

  @Test
  void aSoftDeletedReferenceIsFetched() throws InterruptedException {
    registry.put("/subjects/r/versions/1?deleted=true", "AVRO", AVRO);
    registry.put(
        "/schemas/ids/3",
        "AVRO",
        "{\"type\":\"record\",\"name\":\"Outer\",\"fields\":[{\"name\":\"r\",\"type\":\"R\"}]}",
        "r");
    assertThat(Outcome.ofValue(framed(3, AVRO_RECORD), url, "id=r.id").clean())
        .containsOnlyKeys("42");
  }

  @Test
  void aHeaderNamesTheSchemaByGuidOrId() throws InterruptedException {
    registry.put("/schemas/guids/" + new UUID(1, 2), "PROTOBUF", PROTOBUF);
    registry.put("/schemas/guids/" + new UUID(1, 3), "AVRO", AVRO);
    registry.put("/schemas/guids/" + new UUID(1, 4), "JSON", "{}");
    List<ConsumerRecord<byte[], byte[]>> records =
        List.of(
            withHeader(PROTOBUF_RECORD, "__value_schema_id", guid(2, SECOND_MESSAGE)),
            withHeader(AVRO_RECORD, "__value_schema_id", guid(3, new byte[0])),
            withHeader("{\"n\":3}".getBytes(UTF_8), "__value_schema_id", guid(4, new byte[0])),
            withHeader(AVRO_RECORD, "__value_schema_id", framed(1)));
    records.forEach(record -> record.headers().add("__key_schema_id", framed(1)));
    assertThat(Outcome.ofTopic(records, url, "id=kafka:key.id", "value=n").clean())
        .containsExactly(entry("42", "12"));
    assertThat(Outcome.ofTopic(records.subList(0, 1), "id=id").reason())
        .contains("__value_schema_id", "--registry");
  }

  private static byte[] guid(long low, byte[] indexes) {
    return ByteBuffer.allocate(17 + indexes.length)
        .put((byte) 1)
        .putLong(1)
        .putLong(low)
        .put(indexes)
        .array();
  }

  private static ConsumerRecord<byte[], byte[]> withHeader(byte[] value, String name, byte[] id) {
    ConsumerRecord<byte[], byte[]> record = Outcome.record(AVRO_RECORD, value);
    record.headers().add(name, id);
    return record;
  }

  @Test
  void otherFramingsAreRefusedByName() throws InterruptedException {
    byte[] longId = ByteBuffer.allocate(11).putLong(1, 1).put(9, AVRO_RECORD).array();
    assertThat(Outcome.ofValue(longId, url, "id=id").reason())
        .contains("Apicurio", "8-byte schema id 1");
    assertThat(Outcome.ofValue(longId, "id=id").reason()).contains("Apicurio");
    assertThat(
            Outcome.ofTopic(
                    List.of(withHeader(AVRO_RECORD, "apicurio.value.globalId", new byte[8])),
                    url,
                    "id=id")
                .reason())
        .contains("apicurio.value.globalId");
    assertThat(Outcome.ofValue(Arrays.copyOf(new byte[] {3, 0, 9}, 20), url, "id=id").reason())
        .contains("AWS Glue");
  }
}
