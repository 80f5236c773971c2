package dev.ellzero.flink.internal.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In a file's text ' stands for " and ¶ for a line break. Rows have the ids 1, 2, ... */
class ValuesAreComparedNotSpellingsTest {
  @TempDir Path folder;
  private final List<String> said = new ArrayList<>();

  private JobPlan plan(String plus, String minus, String options) throws Exception {
    List<String> arguments =
        new ArrayList<>(List.of("--plus", file("a", plus), "--minus", file("b", minus)));
    arguments.addAll(List.of(options.trim().split(" +")));
    return JobPlan.parse(arguments).prepared(said::add);
  }

  private String file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text.replace('\'', '"').replace('¶', '\n'))
        .toString();
  }

  /** Returns the ids whose rows do not cancel, from an exact sum. */
  private List<String> differing(String plus, String minus, String options) throws Exception {
    JobPlan plan = plan(plus, minus, "--id id --compare * " + options);
    Map<String, Long> sums = new HashMap<>();
    Map<String, String> ids = new HashMap<>();
    for (SourceSpec source : plan.sources()) {
      UpdateBatch updates = UpdateBatch.keepingCells();
      try (FileCursor cursor = FileCursor.open(source.location(), source, plan.spec())) {
        while (cursor.next()) {
          cursor.parse(updates, new ChangeHistory());
        }
      }
      for (int i = 0; i < updates.size(); i++) {
        sums.merge(updates.get(i).id.toString(), updates.get(i).units, Long::sum);
        ids.put(updates.get(i).id.toString(), updates.get(i).compared.id());
      }
    }
    sums.values().removeIf(sum -> sum == 0);
    return sums.keySet().stream().map(ids::get).distinct().sorted().toList();
  }

  /** Makes TSV, or JSON Lines if the text starts with j:, of cells that ~ separates. */
  private static String column(String cells) {
    boolean json = cells.startsWith("j:");
    StringBuilder text = new StringBuilder(json ? "" : "id\tv¶");
    int id = 0;
    for (String cell : cells.substring(json ? 2 : 0).split("~", -1)) {
      text.append((json ? "{'id':%d,'v':%s}¶" : "%d\t%s¶").formatted(++id, cell.strip()));
    }
    return text.toString();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          0.5 ~ -0.25 ~ 2000 ~ 3 ~ 0 ~ NaN ~ 9   | .5 ~ -.250 ~ 2E+3 ~ 3.0 ~ -0.0 ~ nan ~ 9.1 | `` | 7 | as numbers
          1,234.50 ~ 2                          | j:1234.5 ~ 3                | `` | 2 | as numbers
          1.234 ~ 1.234,5 ~ 1.234               | j:1234 ~ 1234.5 ~ 1.234     | --decimal-mark comma | 3 | as numbers
          0.8 ~ 0.1 ~ 0.1234567890123456        | 0.7999999999999999 ~ 0.10000000000000001 ~ 0.1234567890123457 | `` | 3 | as numbers
          1.1 ~ 0.3 ~ 1234567.89                | 1.100000023841858 ~ 0.30000000000000004 ~ 1234567.9 | `` | 3 | narrowed again
          1.1 ~ 0.123456789 ~ 2                 | 1.100000023841858 ~ 0.12345679104328156 ~ 2.5 | `` | 3 | narrowed to 32-bit floats
          1.1 ~ 2                               | 1.100000023841858 ~ 2.0     | --as v=decimal | 1 | as exact decimals
          100000000.00000001 ~ 1.50000000       | 100000000 ~ 1.5             | `` | 1 | as exact decimals
          10000000000000.01 ~ 1767607200.000001 | 10000000000000.00 ~ 1767607200 | `` | 1,2 | as numbers
          4111111111111111111 ~ 1.0             | 4111111111111111112 ~ 1     | `` | 1 | as numbers
          2.345 ~ 2.355 ~ 2.346                 | 2.34 ~ 2.36 ~ 2.34          | --round 2 | 3 | as numbers
          007 ~ 8                               | 7 ~ 8                       | `` | 1 | as text
          007 ~ 8                               | j:7 ~ 8.0                   | `` | 1 | as numbers
          +4912345678 ~ 5                       | 4912345678 ~ 5              | `` | 1 | as text
          j:'2.1' ~ '4'                         | j:'2.10' ~ '4'              | `` | 1 | --as v=number
          j:2.1 ~ 4                             | j:'2.10' ~ '4'              | `` | 1 | a source has strings
          j:2.1 ~ 4                             | j:'2.10' ~ '5'              | --as v=number | 2 | as numbers
          2.1 ~ 5 ~ 1.0.4                       | 2.10 ~ 5 ~ 1.0.4            | `` | 1 | since there is "1.0.4"
          2.1 ~ 5                               | 2.10 ~ 6                    | `` | 2 | "v": could be text
          2.1 ~ 5                               | 2.10 ~ 5                    | --as V=text | 1 | as text
          2024-06-01 12:00:00+02 ~ 2024-06-01 10:00:00.000001+00 | 2024-06-01T10:00:00.000Z ~ 2024-06-01T10:00:00Z | `` | 2 | as times
          2024-06-01 12:00:00 ~ 2024-06-01 10:00:00 | j:1717236000000000 ~ 1717236000 | --time-zone Europe/Paris | 2 | as times
          2024-06-01 ~ 2024-06-02 ~ 2024-06-03  | j:19875 ~ 20240602 ~ 19875  | --time-zone Asia/Tokyo | 3 | as dates
          2024-06-01 ~ 2024-06-13 ~ 2024-01-06  | 06/01/2024 ~ 06/13/2024 ~ 06/01/2024 | `` | 3 | as dates
          2024-06-01 ~ 2024-06-02               | 06/01/2024 ~ 06/02/2024     | `` | 1,2 | --date-order
          2024-07-01 00:00:00 ~ 2024-10-27 02:30:00 | 2024-07-01T00:00:00Z ~ 2024-10-27T02:30:00 | --time-zone Europe/Berlin | 1 | as times
          2024-07-01 00:00:00                   | 2024-07-01T00:00:00Z        | --time-zone Europe/Berlin | 1 | as times
          2024-07-01 12:00 ~ 2024-07-01 10:00   | 2024-07-01T10:00Z ~ 2024-07-01T10:00Z | --time-zone Europe/Berlin --as v=date | 2 | as dates
          t ~ f                                 | t ~ t                       | `` | 2 | as booleans
          10:00:00 ~ 10:00:01                   | 10:00:00.000 ~ 10:00:01.5   | `` | 2 | as times
          t ~ f ~ t                             | True ~ FALSE ~ false        | `` | 3 | as booleans
          1 ~ 0 ~ 0                             | j:true ~ false ~ true       | `` | 3 | as booleans
          T ~ F                                 | t ~ F                       | `` | 1 | as text
          j:'true' ~ 'false'                    | j:'True' ~ 'false'          | `` | 1 | --as v=boolean
          6F9619FF-8B86-D011-B42D-00C04FC964FF ~ x ~ 6f9619ff8b86d011b42d00c04fc964f0 | j:'6f9619ff-8b86-d011-b42d-00c04fc964ff' ~ 'X' ~ '6f9619ff-8b86-d011-b42d-00c04fc964f0' | `` | 2 | as UUIDs
          {'b': 1.0, 'a': [1, 'x']} ~ {'a':null} ~ {'a':1} ~ {'a':1} ~ [] | j:{'a':[1,'x'],'b':1} ~ {} ~ {'a':'1'} ~ {'A':1} ~ [] | `` | 2,3,4 | as JSON
          [1, 2] ~ [3, 4]                       | j:[1,2.0] ~ [4,3]           | `` | 2 | as JSON
          j:{'at':'2024-06-01 10:00:00','n':'1.5'} ~ {'n':'1.5'} | j:{'n':'1.5','at':'2024-06-01T10:00Z','x':null} ~ {'n':'1.50'} | `` | 2 | "v.at" as times
          ~ 2.5 ~ ~ 1                           | \\N ~ 2.50 ~ NULL ~ NULL    | --null \\N,NULL | 4 | as numbers
          ~ 2.5                                 | \\N ~ 2.50                  | `` | 1 | --null '\\N'
          12.34 ~ -1.00 ~ 1234                  | j:'BNI=' ~ 'nA==' ~ 'BNI='  | --debezium-decimals 2 | 3 | as numbers
          12.34 ~ 5                             | j:'BNI=' ~ {'scale':1,'value':'Mg=='} | --debezium-decimals v=2 | `` | as numbers
          12.34                                 | j:'BNI='                    | `` | 1 | --debezium-decimals v=SCALE
          1234 ~ 5678                           | j:'1234' ~ '5679'           | --debezium-decimals 2 | 2 | as text
          """)
  void onlyOtherValuesDiffer(String plus, String minus, String options, String ids, String note)
      throws Exception {
    assertThat(String.join(",", differing(column(plus), column(minus), options)))
        .as("%s", said)
        .isEqualTo(ids);
    assertThat(String.join("\n", said)).contains(note);
  }

  @Test
  void doublesAgreeInAnySpellingAndDecimalsNeverMatchANeighbour() throws Exception {
    Random random = new Random(15);
    List<String> shortest = new ArrayList<>();
    List<String> longest = new ArrayList<>();
    List<String> decimals = new ArrayList<>();
    List<String> neighbours = new ArrayList<>();
    for (int i = 0; i < 2_000; i++) {
      double binary = random.nextDouble() * Math.pow(10, random.nextInt(-12, 8));
      shortest.add(NumberOutput.toString(binary, true));
      longest.add(new BigDecimal(binary).round(new MathContext(17)).toString());
      long units = random.nextLong() >>> random.nextInt(2, 60);
      int scale = random.nextInt(19);
      decimals.add(BigDecimal.valueOf(units, scale).toPlainString());
      neighbours.add(BigDecimal.valueOf(units + 1, scale).toPlainString());
    }

    assertThat(differing(column(String.join("~", shortest)), column(String.join("~", longest)), ""))
        .isEmpty();
    assertThat(
            differing(column(String.join("~", decimals)), column(String.join("~", neighbours)), ""))
        .hasSize(2_000);
  }

  @Test
  void aColumnOfFloatsAgreesHoweverItsTiesArePrinted() throws Exception {
    List<String> shortest = new ArrayList<>();
    List<String> whole = new ArrayList<>();
    for (float value = 40_000.0625f; value < 40_010; value += 0.125f) {
      shortest.add(NumberOutput.toString(value, true));
      whole.add(new BigDecimal(value).toString());
    }
    whole.set(6, Float.toString(Math.nextUp(Float.parseFloat(whole.get(6)))));

    assertThat(differing(column(String.join("~", shortest)), column(String.join("~", whole)), ""))
        .containsExactly("7");
  }

  @Test
  void columnsOfOneSideAreNamedAndCanBeLeftOutOrPaired() throws Exception {
    String plus = "id,city,note¶1,Oslo,¶2,Rome,";
    String minus = "id,Town,seen¶1,Oslo,5¶2,Riga,5";

    assertThat(differing(plus, minus, "")).containsExactly("1", "2");
    assertThat(said)
        .anyMatch(line -> line.contains("\"city\" is in"))
        .anyMatch(line -> line.contains("--except seen,Town"));
    said.clear();
    assertThat(differing(plus, minus, "--except seen --rename town=city")).containsExactly("2");
    assertThat(said).noneMatch(line -> line.contains("warning"));
  }

  @Test
  void namedFieldsHaveOneRuleUnderEachOfTheirNames() throws Exception {
    JobPlan plan =
        plan(
            "id,a,b¶1,1.0,true",
            "id,x,y¶1,1,True",
            "--with compare=x,y --id id --compare a,b --as x=text");

    assertThat(plan.sources())
        .extracting(source -> source.settings().get(SourceOptions.AS))
        .containsExactly("a=text,b=boolean", "x=text,y=boolean");
  }

  @Test
  void aStringAfterASampleOfNumbersStaysText() throws Exception {
    String numbers = "{'id':0,'v':3}¶".repeat(20_000);

    assertThat(differing(numbers + "{'id':1,'v':'3.10'}", numbers + "{'id':1,'v':'3.1'}", ""))
        .containsExactly("1");
  }

  @Test
  void aColumnThatStartsEmptyIsReadFurther() throws Exception {
    String empty =
        IntStream.range(2, 21_000)
            .mapToObj(id -> id + ",¶")
            .collect(Collectors.joining("", "id,v¶", ""));

    assertThat(differing(empty + "1,true", empty + "1,TRUE", "")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --id id --as v=text                                | --as needs --compare
          --id id --compare v --as w=text                    | --compare has no such field
          --id id --compare v --as v=word                    | expected one of text, number
          --id id --compare v --as v                         | expected a name, = and a value
          --with as=v=text --id id --compare v --as v=number | a column has one rule
          --with round=2 --id id --compare v                 | a column has one rule
          --id id --compare v --rename v=w                   | --rename needs --compare '*'
          """)
  void rulesThatCannotHoldAreRefused(String options, String message) {
    assertThatThrownBy(() -> plan("id,v¶1,1", "id,v¶1,1", options))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id,c¶1,x      | id,c¶1.0,x     | --id id                | use --id-type long
          id,c¶1,x      | id,c¶1.0,x     | --id id --id-type long | ``
          id,c¶1.0,x    | id,c¶1.0,x     | --id id                | ``
          id,c¶40.1,x   | id,c¶40.10,x   | --id id,c              | use --exact-ids
          id,c¶40.1,x   | id,c¶40.10,x   | --id id,c --exact-ids  | ``
          """)
  void anIdThatMayMisleadGetsAHint(String plus, String minus, String options, String hint)
      throws Exception {
    plan(plus, minus, options);

    assertThat(said).hasSize(hint.isEmpty() ? 0 : 1).allMatch(line -> line.contains(hint));
  }
}
