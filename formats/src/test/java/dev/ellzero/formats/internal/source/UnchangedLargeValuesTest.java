package dev.ellzero.formats.internal.source;

import static dev.ellzero.formats.internal.source.Outcome.message;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class UnchangedLargeValuesTest {
  private static final String MARK = "__debezium_unavailable_value";

  static List<String> placeholders() {
    byte[] bytes = MARK.getBytes(UTF_8);
    return List.of(
        "'" + MARK + "'",
        "'" + Base64.getEncoder().encodeToString(bytes) + "'",
        "['" + MARK + "']",
        "['" + UUID.nameUUIDFromBytes(bytes) + "']",
        Arrays.toString(bytes),
        "{'" + MARK + "':'" + MARK + "'}");
  }

  private static Outcome read(String options, String... records) throws InterruptedException {
    return Outcome.ofTopic(
        Arrays.stream(records).map(json -> message(null, json)).toList(), options.split(" "));
  }

  private static String update(String before, String after) {
    return "{'op':'u','before':{'id':1,'n':1,'doc':%s},'after':{'id':1,'n':2,'doc':%s}}"
        .formatted(before, after);
  }

  @ParameterizedTest
  @MethodSource("placeholders")
  void aPlaceholderTakesTheValueInBefore(String placeholder) throws InterruptedException {
    Outcome outcome = read("id=*", update("'long'", placeholder));
    assertThat(outcome.clean()).containsEntry("{id=1, doc=long, n=2}", "1");
    assertThat(outcome.findings).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("placeholders")
  void withoutAnOldValueItIsFound(String placeholder) throws InterruptedException {
    for (String before : List.of("null", "''", placeholder)) {
      assertThat(read("id=*", update(before, placeholder)).findings)
          .anyMatch(finding -> finding.message().contains(MARK));
    }
  }

  @ParameterizedTest
  @MethodSource("placeholders")
  void inAFlattenedEventItIsFoundIfItIsUsed(String placeholder) throws InterruptedException {
    String record = "{'id':1,'n':2,'doc':" + placeholder + "}";
    assertThat(read("id=id compare=doc", record).findings).hasSize(1);
    assertThat(read("id=id compare=*", record).findings).hasSize(1);
    assertThat(read("id=id compare=* except=doc", record).findings).isEmpty();
    assertThat(read("id=id value=n", record).findings).isEmpty();
  }

  @Test
  void aTextThatOnlyMentionsThePlaceholderIsKept() throws InterruptedException {
    assertThat(read("id=doc", update("'long'", "'see " + MARK + "'")).clean())
        .containsEntry("see " + MARK, "1");
  }

  @Test
  void aFieldOfTheEventGoesBeforeJsonInAColumn() throws InterruptedException {
    String event =
        "{'op':'c','source':{'table':'t'},'after':{'id':1,'source':'{\\'table\\':\\'x\\',\\'n\\':5}'}}";
    assertThat(read("id=id,source.table value=source.n", event).clean()).containsEntry("1, t", "5");
  }
}
