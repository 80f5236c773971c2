package dev.ellzero.flink.internal.request;

import dev.ellzero.flink.Request;
import dev.ellzero.sketch.SketchSpec;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A token bucket. Requests pass at a rate that the job can decode beside its fold, and the rest are
 * answered at once as FAILED. A queue instead would make one flood delay every later request.
 */
final class RequestRateLimiter {
  private static final double MAX_PER_SECOND = 50;
  private static final double SKETCH_BYTES_PER_SECOND = 10e6;
  private static final double BURST_SECONDS = 4;
  private static final double MIN_BURST = 4;

  private final double perSecond;
  private final double burst;
  private double left;
  private long lastNanos = System.nanoTime();

  RequestRateLimiter(double perSecond) {
    this.perSecond = perSecond;
    burst = Math.max(MIN_BURST, perSecond * BURST_SECONDS);
    left = burst;
  }

  /** Returns the limiter of requests for sketches of a size. */
  static RequestRateLimiter ofRequests(SketchSpec spec) {
    return new RequestRateLimiter(
        Math.min(MAX_PER_SECOND, SKETCH_BYTES_PER_SECOND / spec.maxBytes()));
  }

  /** Takes a token, and returns whether there was one to take. */
  boolean take() {
    long now = System.nanoTime();
    left = Math.min(burst, left + (now - lastNanos) / 1e9 * perSecond);
    lastNanos = now;
    if (left < 1) {
      return false;
    }
    left--;
    return true;
  }

  /** Returns a request as it travels through the job. */
  static PendingRequest pending(Request request) {
    Instant start = request.windowStart();
    return new PendingRequest(
        ThreadLocalRandom.current().nextLong(),
        request.id(),
        request.key(),
        start == null ? null : start.toEpochMilli(),
        List.of());
  }

  /** Returns a request that is over the limit, with the reason. */
  RefusedRequest refusal(Request request) {
    String reason =
        "too many requests: this job takes " + (long) Math.ceil(perSecond * 60) + " a minute";
    return new RefusedRequest(pending(request), reason);
  }
}
