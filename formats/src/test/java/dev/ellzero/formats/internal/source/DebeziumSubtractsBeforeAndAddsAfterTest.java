package dev.ellzero.formats.internal.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DebeziumSubtractsBeforeAndAddsAfterTest {
  private static final String ROW =
      """
      "fields":[{"field":"id","type":"int32"},{"field":"price","type":"bytes",
       "name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"2"}}]""";
  private static final String SCHEMA =
      ("{\"fields\":[{\"field\":\"before\"," + ROW + "},{\"field\":\"after\"," + ROW + "}]}")
          .replace("\n", "");

  /** 12.50 becomes -0.01. */
  private static final String UPDATE =
      """
      {"before":{"id":1,"price":"BOI="},"after":{"id":1,"price":"/w=="},"op":"u","source":{"ts_ms":1767607200000}}""";

  @TempDir Path folder;

  @Test
  void theEnvelopeGivesTheScaleOfDecimals() throws Exception {
    String event = "{\"schema\":" + SCHEMA + ",\"payload\":" + UPDATE + "}";
    String[] fields = {"id=id", "value=price", "time=source.ts_ms"};
    assertThat(Outcome.ofJson(event, fields).clean()).containsExactly(entry("1", "-12.51"));
    assertThat(Outcome.ofText(folder, event, fields).times)
        .containsExactly(1_767_607_200_000L, 1_767_607_200_000L);
    assertThat(new SourceSpec(folder.toString(), 1, Outcome.settings(fields), false).schemaScale())
        .hasValue(2);
    assertThat(Outcome.ofJson(event, "id=*").clean())
        .isEqualTo(Map.of("{id=1, price=12.5}", "-1", "{id=1, price=-0.01}", "1"));
  }

  @Test
  void withNoSchemaBase64NeedsItsScale() throws InterruptedException {
    assertThat(Outcome.ofJson(UPDATE, "id=id", "value=price").reason())
        .contains("--debezium-decimals");
    assertThat(Outcome.ofJson(UPDATE, "id=id", "value=price", "debezium-decimals=2").clean())
        .containsValue("-12.51");
    String digits = "{\"op\":\"c\",\"after\":{\"id\":1,\"price\":\"1234\"}}";
    assertThat(Outcome.ofJson(digits, "id=id", "value=price").reason())
        .contains("--debezium-decimals");
    assertThat(Outcome.ofJson(digits, "id=id", "value=price", "debezium-decimals=text").clean())
        .containsValue("1234");
    String variable = digits.replace("\"1234\"", "{\"scale\":1,\"value\":\"BOI=\"}");
    assertThat(Outcome.ofJson(variable, "id=id", "value=price").clean()).containsValue("125");
  }

  @Test
  void anEventIsFoldedWholeOrNotAtAll() throws IOException {
    Outcome outcome =
        Outcome.ofText(
            folder,
            """
            {"op":"u","before":null,"after":{"id":1,"n":1}}
            {"op":"d","before":null,"after":null}
            {"op":"u","before":{"id":1,"n":1},"after":{"id":1,"n":"x"}}
            {"op":"t"}
            null
            {"op":"d","before":{"id":2,"n":4}}
            """,
            "id=id",
            "value=n",
            "format=debezium-json");
    assertThat(outcome.sums).containsExactly(entry("2", "-4"));
    assertThat(outcome.rejected).hasSize(4);
    assertThat(outcome.rejected.subList(0, 2))
        .allMatch(reason -> reason.contains("REPLICA IDENTITY FULL"));
  }

  @Test
  void aFieldOfTheEnvelopeReadsTheEventAsPlainJson() throws InterruptedException {
    assertThat(Outcome.ofJson(UPDATE, "id=after.id").clean()).containsExactly(entry("1", "1"));
  }
}
