package dev.ellzero.formats.internal.source;

import static dev.ellzero.formats.internal.source.ScriptedRegistry.framed;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import com.google.protobuf.ByteString;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.Int64Value;
import com.google.protobuf.ListValue;
import com.google.protobuf.SourceContextProto;
import com.google.protobuf.Struct;
import com.google.protobuf.Timestamp;
import com.google.protobuf.TypeProto;
import com.google.protobuf.UnknownFieldSet;
import com.google.protobuf.Value;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.value.InputLimits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The messages are written by protobuf-java, which never sees the schemas as ellzero parses them.
 */
class ProtobufIsReadAsValuesTest {
  private static final String ORDER =
      """
      syntax = "proto3";
      package shop;
      import "google/protobuf/timestamp.proto";
      import "google/protobuf/wrappers.proto";
      import "google/protobuf/struct.proto";
      import "google/type/date.proto";
      import "confluent/type/decimal.proto";
      import "only/for/options.proto";
      message Order {
        enum State { NEW = 0; PAID = 1; }
        message Line { string sku = 1; sint32 count = 2; }
        string id = 1 [(some.rule).min = 1];
        int32 count = 2;
        optional int32 rank = 3;
        oneof payment { string card = 4; int64 account = 5; }
        State state = 6;
        uint64 big = 7;
        map<int32, Line> lines = 8;
        repeated int32 sizes = 9;
        google.protobuf.Timestamp at = 10;
        google.protobuf.Int64Value tip = 11;
        confluent.type.Decimal total = 12;
        google.type.Date due = 13;
        google.protobuf.Struct extra = 14;
        float weight = 15;
        Order parent = 16;
      }
      """;

  @TempDir Path folder;
  private String schema;

  @BeforeEach
  void writeSchema() throws IOException {
    schema = "schema=" + Files.writeString(folder.resolve("order.proto"), ORDER);
  }

  /** Takes pairs of a field's number and its value. */
  private static byte[] message(Object... fields) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    for (int i = 0; i < fields.length; i += 2) {
      UnknownFieldSet.Field.Builder field = UnknownFieldSet.Field.newBuilder();
      if (fields[i + 1] instanceof Float number) {
        field.addFixed32(Float.floatToIntBits(number));
      } else if (fields[i + 1] instanceof Number number) {
        field.addVarint(number.longValue());
      } else if (fields[i + 1] instanceof String text) {
        field.addLengthDelimited(ByteString.copyFromUtf8(text));
      } else if (fields[i + 1] instanceof UnknownFieldSet group) {
        field.addGroup(group);
      } else {
        field.addLengthDelimited(ByteString.copyFrom((byte[]) fields[i + 1]));
      }
      out.writeBytes(
          UnknownFieldSet.newBuilder()
              .addField((int) fields[i], field.build())
              .build()
              .toByteArray());
    }
    return out.toByteArray();
  }

  private static Map<Object, Object> decoded(byte[] payload, String... options) {
    SourceSpec source = new SourceSpec("kafka:t", 1, Outcome.settings(options), false);
    return new HashMap<>((Map<?, ?>) new PayloadText(source).decodeValue(payload));
  }

  private String reason(byte[] payload) throws InterruptedException {
    return Outcome.ofValue(payload, schema, "id=*").reason();
  }

  @Test
  void debeziumsPlaceholderIsFoundInANamedField() throws InterruptedException {
    byte[] flattened = message(1, "o-1", 2, 5, 4, "__debezium_unavailable_value");

    assertThat(Outcome.ofValue(flattened, schema, "id=id", "compare=card").findings).hasSize(1);
    assertThat(Outcome.ofValue(flattened, schema, "id=id", "compare=count").findings).isEmpty();
  }

  @Test
  void namedFieldsAreThoseOfTheWholeMessage() throws InterruptedException {
    List<ConsumerRecord<byte[], byte[]>> records =
        Stream.of(
                message(1, "a", 2, 5, 4, "visa"),
                // The last field of a oneof clears the others, and the last value of a field
                // counts.
                message(1, "b", 4, "visa", 5, 9, 2, 1, 2, 3),
                message(1, "c"))
            .map(value -> Outcome.record(null, value))
            .toList();

    Map<String, String> expected = Map.of("a, visa", "5", "b, ", "3", "c, ", "0");
    assertThat(Outcome.ofTopic(records, schema, "id=id,card", "value=count").clean())
        .isEqualTo(expected);
    assertThat(Outcome.ofTopic(records, schema, "id=ID,Card", "value=COUNT").clean())
        .isEqualTo(expected);
  }

  @Test
  void anAbsentScalarIsItsZeroUnlessItsPresenceIsTracked() {
    assertThat(decoded(new byte[0], schema))
        .contains(
            entry("id", ""),
            entry("count", 0L),
            entry("state", "NEW"),
            entry("sizes", List.of()),
            entry("lines", Map.of()))
        .contains(
            entry("rank", null),
            entry("card", null),
            entry("at", null),
            entry("tip", null),
            entry("parent", null));
    assertThat(decoded(message(3, 0, 11, new byte[0]), schema))
        .contains(entry("rank", 0L), entry("tip", 0L));
  }

  @Test
  void wellKnownTypesEnumsAndMapsAreValues() {
    Value list =
        Value.newBuilder()
            .setListValue(ListValue.newBuilder().addValues(Value.newBuilder().setBoolValue(true)))
            .build();
    byte[] order =
        message(
            2,
            -7,
            6,
            1,
            7,
            -1L,
            15,
            0.1f,
            8,
            message(1, 4, 2, message(1, "a", 2, 3)),
            10,
            Timestamp.newBuilder().setSeconds(1_767_607_200).setNanos(5).build().toByteArray(),
            11,
            Int64Value.of(9).toByteArray(),
            12,
            message(1, BigInteger.valueOf(-1250).toByteArray(), 3, 2),
            13,
            message(1, 2026, 2, 1, 3, 5),
            14,
            Struct.newBuilder().putFields("k", list).build().toByteArray());
    assertThat(decoded(order, schema))
        .contains(
            entry("count", -7L),
            entry("state", "PAID"),
            entry("big", new BigDecimal("18446744073709551615")),
            entry("weight", new BigDecimal("0.1")),
            entry("lines", Map.of("4", Map.of("sku", "a", "count", -2L))),
            entry("at", Instant.parse("2026-01-05T10:00:00.000000005Z")),
            entry("tip", 9L),
            entry("total", new BigDecimal("-12.50")),
            entry("due", LocalDate.of(2026, 1, 5)),
            entry("extra", Map.of("k", List.of(true))));
    assertThat(decoded(message(6, 8), schema)).contains(entry("state", 8L));
  }

  @Test
  void fieldsThatComeTwiceAreMergedAsProtobufSays() throws InterruptedException {
    byte[] order =
        message(
            1,
            "a",
            1,
            "b",
            4,
            "visa",
            5,
            7,
            9,
            1,
            9,
            new byte[] {2, 3},
            10,
            message(1, 60),
            10,
            message(2, 1));
    assertThat(decoded(order, schema))
        .contains(
            entry("id", "b"),
            entry("card", null),
            entry("account", 7L),
            entry("sizes", List.of(1L, 2L, 3L)),
            entry("at", Instant.ofEpochSecond(60, 1)));
    assertThat(Outcome.ofValue(order, schema, "id=ID,card", "value=sizes.3").clean())
        .containsExactly(entry("b, ", "3"));
  }

  @Test
  void fieldsThatTheSchemaLacksAreComparedToo() throws InterruptedException {
    List<ConsumerRecord<byte[], byte[]>> records =
        Stream.of(
                message(1, "a"),
                message(1, "a", 2, 0),
                message(1, "a", 40, " "),
                message(1, "a", 40, "\t"),
                message(1, "a", 41, " "),
                message(1, "a", 10, message(1, 5)),
                message(1, "a", 10, message(1, 5, 3, 1)))
            .map(value -> Outcome.record(null, value))
            .toList();
    assertThat(Outcome.ofTopic(records, schema, "id=id", "compare=*").clean().values())
        .containsExactlyInAnyOrder("2", "1", "1", "1", "1", "1");
  }

  @Test
  void bytesOfAnotherKindAreRejected() throws InterruptedException {
    assertThat(reason(message(1, 5))).contains("shop.Order.id", "another type");
    assertThat(reason(message(2, 1L << 32))).contains("shop.Order.count", "4294967296");
    assertThat(reason(message(99, 5))).contains("none of its fields");
    assertThat(reason(message(1, new byte[] {-1}))).contains("not UTF-8");
    assertThat(reason(Arrays.copyOf(message(16, message(1, "abc")), 5))).contains("cut short");
    assertThat(reason("{\"id\":\"a\"}".getBytes(UTF_8))).contains("shop.Order");
    assertThat(reason(framed(7, new byte[1], message(1, "a")))).contains("id 7", "--registry");
  }

  @Test
  void damagedMessagesAreReadOrRejectedAndNeverEndTheJob() throws InterruptedException {
    byte[] order =
        message(
            1,
            "a",
            8,
            message(1, 4, 2, message(1, "a")),
            9,
            new byte[] {2, 3},
            10,
            message(1, 60),
            12,
            message(1, "x", 3, 2),
            13,
            message(1, 2026, 2, 1, 3, 5));
    Random random = new Random(15);
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    for (int i = 0; i < 3_000; i++) {
      byte[] damaged = order.clone();
      damaged[random.nextInt(order.length)] = (byte) random.nextInt();
      damaged[random.nextInt(order.length)] = (byte) random.nextInt();
      records.add(Outcome.record(null, damaged));
    }
    Outcome outcome = Outcome.ofTopic(records, schema, "id=id", "compare=*");
    assertThat(outcome.rejected).isNotEmpty().hasSize(records.size() - outcome.times.size());
  }

  @Test
  void theLimitsHold() throws InterruptedException {
    byte[] deep = message(1, "a");
    for (int i = 0; i < InputLimits.DEPTH; i++) {
      deep = message(16, deep);
    }
    assertThat(reason(deep)).isEqualTo(InputLimits.TOO_DEEP);
    assertThat(reason(message(9, new byte[InputLimits.VALUES]))).isEqualTo(InputLimits.TOO_MANY);
    byte[] unknownGroups = new byte[100_000];
    for (int i = 0; i < unknownGroups.length; i += 2) {
      unknownGroups[i] = (byte) 0xa3;
      unknownGroups[i + 1] = 6;
    }
    assertThat(reason(unknownGroups)).contains("malformed");
  }

  @Test
  void proto2HasGroupsAndRequiredFields() throws Exception {
    String old =
        "schema="
            + Files.writeString(
                folder.resolve("old.proto"),
                "message Old { required string id = 1; optional int32 n = 2 [default = 5]; optional group Part = 3 { optional int64 n = 4; } }");
    assertThat(decoded(message(1, "a", 3, UnknownFieldSet.parseFrom(message(4, 6))), old))
        .containsOnly(entry("id", "a"), entry("n", null), entry("part", Map.of("n", 6L)));
    assertThat(Outcome.ofValue(message(2, 1), old, "id=id").reason())
        .contains("Old.id", "required");
  }

  @Test
  void aSchemaTravelsWithItsImports() throws Exception {
    Path inner = Files.createDirectories(folder.resolve("shop/v1"));
    Path money =
        Files.writeString(
            inner.resolve("money.proto"),
            "syntax = 'proto3'; package m; message Money { int64 cents = 1; }");
    Path bill =
        Files.writeString(
            inner.resolve("bill.proto"),
            "syntax = 'proto3'; import 'shop/v1/money.proto'; message Bill { m.Money sum = 1; }");
    Settings inlined =
        new SourceSpec("kafka:t", 1, Outcome.settings("schema=" + bill), false).settings();
    Files.delete(money);
    assertThat(
            new PayloadText(new SourceSpec("kafka:t", 1, inlined, false))
                .decodeValue(message(1, message(1, 5))))
        .isEqualTo(Map.of("sum", Map.of("cents", 5L)));
    assertThatThrownBy(() -> decoded(new byte[0], "schema=" + bill))
        .isInstanceOf(UsageException.class)
        .hasMessageContainingAll("m.Money", "shop/v1/money.proto");
  }

  @Test
  void aDescriptorSetWithSeveralMessagesNeedsOneNamed() throws IOException {
    FileDescriptorSet set =
        FileDescriptorSet.newBuilder()
            .addFile(SourceContextProto.getDescriptor().toProto())
            .addFile(TypeProto.getDescriptor().toProto())
            .build();
    String types = "schema=" + Files.write(folder.resolve("types.bin"), set.toByteArray());
    byte[] type =
        com.google.protobuf.Type.newBuilder().setName("a").addOneofs("b").build().toByteArray();
    assertThat(decoded(type, types, "message=Type"))
        .contains(
            entry("name", "a"), entry("oneofs", List.of("b")), entry("syntax", "SYNTAX_PROTO2"));
    assertThatThrownBy(() -> decoded(type, types))
        .hasMessageContainingAll("--message", "google.protobuf.Enum");
    assertThatThrownBy(() -> decoded(type, types, "message=Typo"))
        .hasMessageContainingAll("no message Typo", "google.protobuf.Type");
  }

  @Test
  void messageIndexesSelectTheTypeOfKeysAndValues() throws Exception {
    try (ScriptedRegistry registry = new ScriptedRegistry()) {
      registry.put("/subjects/order.proto/versions/1", "PROTOBUF", ORDER);
      registry.put(
          "/schemas/ids/1",
          "PROTOBUF",
          "syntax = 'proto3'; import 'order.proto'; message Key { int64 id = 1; } message Outer { map<string, string> m = 1; enum E { Z = 0; } message A {} message Sale { shop.Order order = 1; } }",
          "order.proto");
      byte[] key = framed(1, new byte[] {0}, message(1, 42));
      byte[] sale = message(1, message(2, 3));
      Outcome outcome =
          Outcome.ofTopic(
              List.of(
                  Outcome.record(key, framed(1, new byte[] {4, 2, 2}, sale)),
                  Outcome.record(key, framed(1, new byte[] {2, 4}, sale))),
              "registry=" + registry.url(),
              "id=kafka:key.id",
              "value=order.count");
      assertThat(outcome.sums).containsExactly(entry("42", "3"));
      assertThat(outcome.reason()).contains("message indexes");
    }
  }
}
