package dev.ellzero.flink.internal.source.merge;

import java.util.List;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.groups.OperatorIOMetricGroup;
import org.apache.flink.metrics.groups.SourceReaderMetricGroup;
import org.apache.flink.runtime.metrics.groups.ProxyMetricGroup;
import org.apache.flink.util.UserCodeClassLoader;

/** What one member's reader sees: its events are marked, and its metrics have their own group. */
final class MemberReaderContext implements SourceReaderContext {
  private final SourceReaderContext context;
  private final int index;
  private final Metrics metrics;

  /** The member adds the gauge of its unread records to {@code backlogs}. */
  MemberReaderContext(SourceReaderContext context, int index, List<Gauge<Long>> backlogs) {
    this.context = context;
    this.index = index;
    metrics = new Metrics(context.metricGroup(), index, backlogs);
  }

  @Override
  public void sendSplitRequest() {
    sendSourceEventToCoordinator(MemberEvent.Splits.WANTED);
  }

  @Override
  public void sendSourceEventToCoordinator(SourceEvent event) {
    context.sendSourceEventToCoordinator(new MemberEvent(index, event));
  }

  @Override
  public SourceReaderMetricGroup metricGroup() {
    return metrics;
  }

  @Override
  public Configuration getConfiguration() {
    return context.getConfiguration();
  }

  @Override
  public String getLocalHostName() {
    return context.getLocalHostName();
  }

  @Override
  public int getIndexOfSubtask() {
    return context.getIndexOfSubtask();
  }

  @Override
  public int currentParallelism() {
    return context.currentParallelism();
  }

  @Override
  public UserCodeClassLoader getUserCodeClassLoader() {
    return context.getUserCodeClassLoader();
  }

  private static final class Metrics extends ProxyMetricGroup<MetricGroup>
      implements SourceReaderMetricGroup {
    private final SourceReaderMetricGroup whole;
    private final List<Gauge<Long>> backlogs;

    Metrics(SourceReaderMetricGroup whole, int index, List<Gauge<Long>> backlogs) {
      super(whole.addGroup("source", Integer.toString(index + 1)));
      this.whole = whole;
      this.backlogs = backlogs;
    }

    @Override
    public void setPendingRecordsGauge(Gauge<Long> gauge) {
      backlogs.add(gauge("pendingRecords", gauge));
    }

    @Override
    public void setPendingBytesGauge(Gauge<Long> gauge) {
      gauge("pendingBytes", gauge);
    }

    @Override
    public Counter getNumRecordsInErrorsCounter() {
      return whole.getNumRecordsInErrorsCounter();
    }

    @Override
    public OperatorIOMetricGroup getIOMetricGroup() {
      return whole.getIOMetricGroup();
    }
  }
}
