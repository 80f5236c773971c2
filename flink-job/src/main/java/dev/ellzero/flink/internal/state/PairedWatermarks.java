package dev.ellzero.flink.internal.state;

/**
 * Combines the watermarks of an operator's keyed input and of the pre-fold's broadcast.
 *
 * <p>Flink would pass over the keyed input while it is idle. When the senders wake, their broadcast
 * watermark could then close a window whose keyed records are still on their way. So only the
 * broadcast input is passed over.
 */
public final class PairedWatermarks {
  private long keyed = Long.MIN_VALUE;
  private long broadcast = Long.MIN_VALUE;
  private boolean keyedIsIdle;
  private boolean broadcastIsIdle;

  public void setKeyed(long watermark) {
    keyed = watermark;
  }

  public void setBroadcast(long watermark) {
    broadcast = watermark;
  }

  /**
   * Notes the status of input 0, the keyed one, or 1, and returns whether the operator's status has
   * changed. It is idle only when both are: Flink drops the watermarks of an idle operator, and the
   * last one may still be on its way on the other input.
   *
   * <p>Flink 1.20 does not tell an operator which input is idle, so there the watermark is always
   * the lesser of the two. That closes no window early. Both inputs follow the same senders and
   * fall idle together, so at worst a window waits until a sender wakes.
   */
  public boolean setIdle(int input, boolean idle) {
    boolean wasIdle = keyedIsIdle && broadcastIsIdle;
    if (input == 0) {
      keyedIsIdle = idle;
    } else {
      broadcastIsIdle = idle;
    }
    return wasIdle != (keyedIsIdle && broadcastIsIdle);
  }

  long keyed() {
    return keyed;
  }

  /** Returns the operator's watermark. It falls when the broadcast input wakes behind it. */
  public long combined() {
    return broadcastIsIdle ? keyed : Math.min(keyed, broadcast);
  }
}
