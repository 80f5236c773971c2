package dev.ellzero.sketch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IdTest {
  @ParameterizedTest
  @CsvSource({
    "LONG, -9223372036854775808, -9223372036854775808",
    "LONG, +007, 7",
    "UUID, 123E4567-E89B-12D3-A456-426614174000, 123e4567-e89b-12d3-a456-426614174000",
    "UUID, 123e4567e89b12d3a456426614174000, 123e4567-e89b-12d3-a456-426614174000",
    "IP, 0.0.0.0, 0.0.0.0",
    "IP, ::, ::",
    "IP, 0:0:0:0:0:0:0:1, ::1",
    "IP, 1::, 1::",
    "IP, 2001:0DB8:0:0:1:0:0:1, 2001:db8::1:0:0:1",
    "IP, 1:2:3:4:5:6:7::, 1:2:3:4:5:6:7:0",
    "IP, ::FFFF:102:304, ::ffff:1.2.3.4",
    "IP, 1:2:3:4:5:6:1.2.3.4, 1:2:3:4:5:6:102:304",
    "TEXT, 😀é\\x, 😀é\\x"
  })
  void printsEachSpellingInOneForm(IdType type, String spelling, String printed) {
    assertThat(new Id().parse(type, spelling))
        .hasToString(printed)
        .isEqualTo(new Id().parse(type, printed));
  }

  @ParameterizedTest
  @CsvSource({
    "LONG, ''",
    "LONG, 9223372036854775808",
    "LONG, 1.0",
    "LONG, ' 1'",
    "LONG, ٤٢",
    "UUID, 1-1-1-1-1",
    "UUID, 123e4567-e89b-12d3-a456-42661417400g",
    "IP, ''",
    "IP, localhost",
    "IP, 1.2.3",
    "IP, 1.2.3.256",
    "IP, 010.0.0.1",
    "IP, 1.2.3.4:80",
    "IP, 1.2.3.4.",
    "IP, :",
    "IP, :::",
    "IP, :1",
    "IP, 1:",
    "IP, 1::2::3",
    "IP, 1:::2",
    "IP, 12345::",
    "IP, fe80::1%eth0",
    "IP, 1:2:3:4:5:6:7",
    "IP, 1:2:3:4:5:6:7:8:9",
    "IP, 1:2:3:4::5:6:7:8",
    "IP, 1:1.2.3.4",
    "IP, ::1.2.3.4:5"
  })
  void refusesWhatIsNoSuchIdAndKeepsTheOldOne(IdType type, String text) {
    Id id = Id.of(5);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> id.parse(type, text))
        .withMessageContainingAll("\"" + text + "\"", "--id-type text");
    assertThat(id.asLong()).isEqualTo(5);
  }

  @Test
  void readsAndPrintsIpv6WithZerosInEveryPlace() throws UnknownHostException {
    for (int zeros = 0; zeros < 256; zeros++) {
      ByteBuffer bytes = ByteBuffer.allocate(16);
      for (int group = 0; group < 8; group++) {
        bytes.putShort((short) ((zeros >> group & 1) * 0xA0B * (group + 1)));
      }
      Id id = new Id().setIp(bytes.array(), 0, 16);
      String full = InetAddress.getByAddress(bytes.array()).getHostAddress();
      assertThat(new Id().parse(IdType.IP, full)).isEqualTo(id);
      assertThat(new Id().parse(IdType.IP, id.toString())).isEqualTo(id);
    }
  }

  @Property(seed = "1", tries = 300)
  void encodesTextAsTheJdkDoes(@ForAll long seed) {
    int[] points =
        new Random(seed)
            .ints(20, 0, 1 << 20)
            .map(point -> point >> point % 14)
            .filter(point -> point < 0xD800 || point > 0xDFFF)
            .toArray();
    String text = new String(points, 0, points.length);
    byte[] utf8 = text.getBytes(UTF_8);
    assertThat(Id.of(text)).hasToString(text).isEqualTo(new Id().setText(utf8, 0, utf8.length));
  }

  @Test
  void showsBytesThatAreNotTextAsEscapes() {
    byte[] bytes = {'a', (byte) 0xFF, '\\', (byte) 0xC3};
    assertThat(new Id().setText(bytes, 0, 4)).hasToString("a\\xFF\\\\\\xC3");
    assertThat(Id.of("\uFFFD\\")).hasToString("\uFFFD\\");
  }
}
