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
  private boolean broadcastIsIdle;

  public void setKeyed(long watermark) {
    keyed = watermark;
  }

  public void setBroadcast(long watermark) {
    broadcast = watermark;
  }

  /**
   * Flink 1.20 does not tell an operator which input is idle, so there the watermark is always the
   * lesser of the two. That closes no window early. Both inputs follow the same senders and fall
   * idle together, so at worst a window waits until a sender wakes.
   */
  public void setBroadcastIdle(boolean idle) {
    broadcastIsIdle = idle;
  }

  long keyed() {
    return keyed;
  }

  /** Returns the operator's watermark. It falls when the broadcast input wakes behind it. */
  public long combined() {
    return broadcastIsIdle ? keyed : Math.min(keyed, broadcast);
  }
}
