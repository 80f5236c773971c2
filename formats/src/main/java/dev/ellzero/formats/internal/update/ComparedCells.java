package dev.ellzero.formats.internal.update;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What {@code --compare} hashed of one row.
 *
 * @param id the row's id, which its update has only cut and joined to the hash
 * @param cells in the order of the option, and those of {@code '*'} by name
 * @param excepted the names in {@code --except} that the row has
 */
public record ComparedCells(String id, List<Cell> cells, List<String> excepted) {
  /**
   * One compared value. Two rows' cells correspond if their position and member are equal.
   *
   * @param position its field's index in {@code --compare}
   * @param member under {@code '*'}, its name in the form in which names are matched; else null
   * @param name as the option or the record spells it
   * @param value as it was decoded
   * @param canonical equal for two cells if, and only if, they agree; empty for an empty cell
   */
  public record Cell(
      int position,
      @Nullable String member,
      String name,
      @Nullable Object value,
      String canonical) {

    /** Returns false for an empty member, which equals a missing one. */
    public boolean counts() {
      return member == null || !canonical.isEmpty();
    }
  }
}
