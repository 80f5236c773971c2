package dev.ellzero.sketch.internal.sender;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class StampTest {
  private static final long INSTANCE = 0xf123456789abcdefL;
  private static final long TIME = 1_700_000_000_123L;
  private static final UUID ORDER = UUID.fromString("123e4567-e89b-12d3-a456-426614174000");
  private static final StampWriter WRITER = new StampWriter(INSTANCE, "web-1", "orders");

  @Test
  void writesAndReadsTheStoredStampsOfVersion1() throws IOException {
    List<byte[]> stored;
    try (InputStream in = Objects.requireNonNull(getClass().getResourceAsStream("stamps-v1.hex"))) {
      stored = new String(in.readAllBytes(), UTF_8).lines().map(HexFormat.of()::parseHex).toList();
    }
    assertThat(stored)
        .containsExactly(
            WRITER.generated(TIME, 300),
            WRITER.integer(TIME, -129),
            WRITER.uuid(TIME, ORDER),
            WRITER.text(TIME, "café-7"));
    assertThat(stored.stream().map(value -> id(value, IdType.TEXT).toString()))
        .containsExactly("f123456789abcdef-300", "-129", ORDER.toString(), "café-7");
    for (byte[] value : stored) {
      assertThat(Stamp.read(value))
          .extracting(Stamp::instance, Stamp::sender, Stamp::time, Stamp::topic)
          .containsExactly(INSTANCE, "web-1", TIME, "orders");
    }
  }

  @Test
  void givesAnIdTheSameMeaningInEveryForm() {
    for (int bit = 0; bit < Long.SIZE; bit++) {
      for (long n : new long[] {1L << bit, (1L << bit) - 1, -(1L << bit), ~(1L << bit)}) {
        for (byte[] value : List.of(WRITER.integer(TIME, n), WRITER.text(TIME, "" + n))) {
          assertThat(id(value, IdType.LONG)).isEqualTo(Id.of(n));
          assertThat(id(value, IdType.TEXT)).isEqualTo(Id.of("" + n));
        }
        byte[] generated = WRITER.generated(TIME, n);
        assertThat(id(generated, IdType.TEXT)).isEqualTo(Id.of("f123456789abcdef-" + n));
        assertThat(id(generated, IdType.LONG)).isEqualTo(Id.of(INSTANCE + n));
        assertThat(id(generated, IdType.UUID)).isEqualTo(Id.of(new UUID(INSTANCE, n)));
      }
    }
    assertThat(id(WRITER.uuid(TIME, ORDER), IdType.UUID)).isEqualTo(Id.of(ORDER));
    assertThat(id(WRITER.text(TIME, ORDER.toString()), IdType.UUID)).isEqualTo(Id.of(ORDER));
    assertThat(id(WRITER.bytes(TIME, new byte[0]), IdType.TEXT)).isEqualTo(Id.of(""));
  }

  @Test
  void namesWhatIsWrongWithAValue() {
    byte[] whole = WRITER.uuid(TIME, ORDER);
    for (int length = 0; length < whole.length; length++) {
      byte[] cut = Arrays.copyOf(whole, length);
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Stamp.read(cut))
          .withMessageMatching(".*(cut short|damaged id)");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> id(whole, IdType.LONG))
        .withMessageContaining("is not of id-type long");
    whole[0] += 0x10;
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Stamp.read(whole))
        .withMessageContaining("newer release");
  }

  private static Id id(byte[] value, IdType type) {
    return Stamp.read(value).id(type, new Id());
  }
}
