package dev.ellzero.flink.internal.settle;

import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.fold.LatestTimes;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;

/**
 * How far in event time both sides of the input have come, in any key. The sides are the plus and
 * the minus sources or, with sources of one sign, the updates that add and those that subtract.
 */
final class InputProgress {
  private static final int PLUS = 0;
  private static final int MINUS = 1;

  private final LatestTimes sides = new LatestTimes(2);
  private final Set<Integer> minusSources;
  private final boolean bySource;
  private final List<ListState<Long>> stored = new ArrayList<>();

  InputProgress(List<SourceName> sources, OperatorStateStore store) throws Exception {
    minusSources =
        sources.stream()
            .filter(source -> source.sign() < 0)
            .map(SourceName::index)
            .collect(Collectors.toSet());
    bySource = !minusSources.isEmpty() && minusSources.size() < sources.size();
    for (int side : new int[] {PLUS, MINUS}) {
      String name = side == PLUS ? "latest plus times" : "latest minus times";
      stored.add(store.getUnionListState(new ListStateDescriptor<>(name, Types.LONG)));
      stored.get(side).get().forEach(time -> sides.add(side, time));
    }
  }

  void add(PreFoldOutput.LatestUpdate update) {
    boolean minus = bySource ? minusSources.contains(update.source()) : update.subtracts();
    sides.add(minus ? MINUS : PLUS, update.time());
  }

  /** Returns the time that each side has reached, without its latest, which may be a wrong one. */
  long reached() {
    return Math.min(sides.second(PLUS), sides.second(MINUS));
  }

  void snapshot() throws Exception {
    for (int side : new int[] {PLUS, MINUS}) {
      stored.get(side).update(List.of(sides.latest(side), sides.second(side)));
    }
  }
}
