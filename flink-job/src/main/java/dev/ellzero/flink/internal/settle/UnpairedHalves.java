package dev.ellzero.flink.internal.settle;

import dev.ellzero.sketch.Entry;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/**
 * The records for which one window has more entries of one sign than of the other, where contents
 * are compared. Each may be a change whose other half is under a later window.
 */
final class UnpairedHalves {
  private final Function<String, String> recordId;

  /** By record, the sum of its entries. None is zero. */
  private final Map<String, BigDecimal> balances = new HashMap<>();

  UnpairedHalves(List<Entry> entries, Function<String, String> recordId) {
    this.recordId = recordId;
    for (Entry entry : entries) {
      String record = recordId.apply(entry.id());
      if (!record.equals(entry.id())) {
        balances.merge(record, entry.value(), BigDecimal::add);
      }
    }
    balances.values().removeIf(balance -> balance.signum() == 0);
  }

  Set<String> records() {
    return balances.keySet();
  }

  /**
   * Returns whether a later entry is the other half of a record, which then lacks that much less.
   */
  boolean pair(Entry later) {
    String record = recordId.apply(later.id());
    BigDecimal balance = balances.get(record);
    if (balance == null || balance.signum() == later.value().signum()) {
      return false;
    }
    BigDecimal left = balance.add(later.value());
    if (left.signum() == balance.signum()) {
      balances.put(record, left);
    } else {
      balances.remove(record);
    }
    return true;
  }
}
