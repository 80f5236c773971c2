import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** One update of the seeded traffic, in which step N happens at millisecond N. */
record Update(Kind kind, int sign, String key, long id, BigDecimal value, long time) {
  static final int STEPS = 24_000;

  /** The updates of each step. */
  static final List<List<Update>> SCRIPT = script();

  enum Kind {
    ON_TIME,
    /** Behind the watermark, and within the allowed lateness. */
    LATE,
    TOO_LATE,
    /** Has more decimals than the sketch. */
    UNFIT
  }

  BigDecimal signed() {
    return sign > 0 ? value : value.negate();
  }

  /** Each step sends a message. Most are received within 50 ms, and a few are lost or altered. */
  private static List<List<Update>> script() {
    Random random = new Random(1);
    List<List<Update>> steps = new ArrayList<>();
    for (int step = 0; step < STEPS; step++) {
      steps.add(new ArrayList<>());
    }
    for (int step = 0; step < STEPS; step++) {
      String key = "k" + random.nextInt(5);
      BigDecimal value = BigDecimal.valueOf(1 + random.nextInt(99_999), 2);
      List<Update> now = steps.get(step);
      now.add(new Update(Kind.ON_TIME, 1, key, step, value, step));
      int fate = random.nextInt(200);
      int arrival = Math.min(STEPS - 1, step + random.nextInt(50));
      if (fate != 0) {
        BigDecimal received = fate == 1 ? value.add(BigDecimal.ONE) : value;
        steps.get(arrival).add(new Update(Kind.ON_TIME, -1, key, step, received, arrival));
      }
      if (fate == 2 && step > 2_000) {
        now.add(new Update(Kind.LATE, -1, key, -step, value, step - 1_500));
      } else if (fate == 3 && step > 8_000) {
        now.add(new Update(Kind.TOO_LATE, 1, key, -step, value, step - 8_000));
      } else if (fate == 4 && step < 3_000) {
        now.add(new Update(Kind.UNFIT, 1, key, -step, new BigDecimal("0.000001"), step));
      }
    }
    return steps;
  }
}
