package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.formats.internal.time.Triggers;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The settings of the {@link IngestOperator}.
 *
 * @param sources in the order of the merged source's members
 * @param rules null where no window follows the time of a topic
 * @param live whether a source is a topic that is read without end
 * @param readsPipe whether a source may keep the task waiting although it has no input
 * @param ofOldState what may be wrong with state that was saved before reports had caveats
 */
public record IngestSettings(
    List<SourceName> sources,
    Triggers triggers,
    @Nullable WatermarkSettings rules,
    boolean live,
    boolean readsPipe,
    List<Cause> ofOldState)
    implements Serializable {}
