package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.math.BigDecimal;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FixedPointTest {
  @ParameterizedTest
  @CsvSource({
    "12.5, 4, 125000", "12.500000000000000000000000, 1, 125", "-.5, 1, -5", "+3., 0, 3",
    "1e3, 0, 1000", "-0, 2, 0", "0e999999999, 2, 0", "1152921504606846975, 0, 1152921504606846975",
    "-115292150460684.6975, 4, -1152921504606846975"
  })
  void readsDecimalsExactly(String text, int scale, long units) {
    assertThat(FixedPoint.units(text, scale)).isEqualTo(units);
    assertThat(FixedPoint.units(new BigDecimal(text), scale)).isEqualTo(units);
  }

  @ParameterizedTest
  @CsvSource({
    "0.30000000000000004, 3000",
    "-4.3499999999999996, -43500",
    "9.99999999999998, 100000",
    "0.09999999997671694, 1000",
    "5.551115123125783E-17, 0",
    "123456789.12000002, 1234567891200",
    "0.1000000000000000055511151231257827021181583404541015625, 1000",
    "0.10000000000000000555, 1000"
  })
  void acceptsFloatResidue(String text, long units) {
    assertThat(FixedPoint.units(text, 4)).isEqualTo(units);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "12.34567",
        "0.00001",
        "0.30000001",
        "1.000000000001",
        "1e-18",
        "0.3333333333333333",
        "1.000000000000000001",
        "1234567.12340001",
        "123456789012.34561",
        "99999999999999.00001",
        "1.234567890123457e-12",
        "1e-999999999"
      })
  void refusesARealExtraDecimal(String text) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> FixedPoint.units(text, 4))
        .withMessageContaining("decimals but the scale is 4");
  }

  @Test
  void namesTheValueAndTheFix() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> FixedPoint.units("12.3456", 2))
        .withMessage("\"12.3456\" has 4 decimals but the scale is 2; use --scale 4");
  }

  @ParameterizedTest
  @CsvSource({
    "115292150460684.6976, out of range",
    "-9223372036854775808, out of range",
    "18446744073709551617, out of range",
    "1e999999999, out of range",
    "'', not a number",
    "-, not a number",
    "., not a number",
    "1.2.3, not a number",
    "NaN, not a number"
  })
  void refusesWhatIsOutOfRangeOrNoNumber(String text, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> FixedPoint.units(text, 4))
        .withMessageContaining(cause);
  }

  @Test
  void refusesWholeValuesThatWouldOverflow() {
    for (long value : new long[] {Long.MIN_VALUE, Long.MAX_VALUE, 115292150460685L}) {
      assertThatIllegalArgumentException().isThrownBy(() -> FixedPoint.units(value, 4));
    }
    assertThatIllegalArgumentException().isThrownBy(() -> FixedPoint.units(Double.NaN, 4));
    assertThatIllegalArgumentException().isThrownBy(() -> FixedPoint.units(1e300, 4));
    assertThat(FixedPoint.units(0.1f, 4)).isEqualTo(1000);
  }

  @Property(seed = "1", tries = 3000)
  void acceptsWhatDoublesMakeOfPrices(@ForAll long seed) {
    Random random = new Random(seed);
    long a = random.nextLong(10_000_000) >> random.nextInt(16);
    long b = random.nextLong(10_000_000) >> random.nextInt(16);
    int quantity = random.nextInt(1000);
    assertThat(FixedPoint.units(a / 100.0 + b / 100.0, 4)).isEqualTo(100 * (a + b));
    assertThat(FixedPoint.units(a / 100.0 - b / 100.0, 4)).isEqualTo(100 * (a - b));
    assertThat(FixedPoint.units(a / 100.0 * quantity, 4)).isEqualTo(100 * a * quantity);
  }

  @Property(seed = "1", tries = 1000)
  void printsWhatItReadsBack(@ForAll long seed) {
    Random random = new Random(seed);
    long units = ExactSums.randomUnits(random) * 10;
    int scale = random.nextInt(19);
    BigDecimal value = FixedPoint.decimal(units, scale);
    assertThat(value.toPlainString())
        .isEqualTo(BigDecimal.valueOf(units, scale).stripTrailingZeros().toPlainString());
    assertThat(FixedPoint.units(value.toPlainString(), scale)).isEqualTo(units);
  }
}
