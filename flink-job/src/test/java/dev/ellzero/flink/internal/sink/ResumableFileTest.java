package dev.ellzero.flink.internal.sink;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import org.apache.flink.api.common.ExecutionConfig;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.core.fs.CloseableRegistry;
import org.apache.flink.runtime.checkpoint.CheckpointOptions;
import org.apache.flink.runtime.state.DefaultOperatorStateBackendBuilder;
import org.apache.flink.runtime.state.OperatorStateBackend;
import org.apache.flink.runtime.state.OperatorStateHandle;
import org.apache.flink.runtime.state.memory.MemCheckpointStreamFactory;
import org.apache.flink.util.concurrent.FutureUtils;
import org.apache.flink.util.function.ThrowingConsumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResumableFileTest {
  private static final String SAVED = "one\ntwo\n";

  @TempDir private Path root;
  private Path file;

  @BeforeEach
  void makeTheFolder() throws Exception {
    file = Files.createDirectory(root.resolve("old")).resolve("out.json");
  }

  @ParameterizedTest(name = "released state: {0}")
  @ValueSource(booleans = {false, true})
  void aMovedFileIsContinued(boolean released) throws Exception {
    OperatorStateHandle state = saved(released);
    Path moved = Files.move(file.getParent(), root.resolve("new")).resolve("out.json");

    state = run(moved, state, "three\n");
    run(moved, state, "four\n");

    assertThat(moved).hasContent(SAVED + "three\nfour\n");
  }

  @ParameterizedTest(name = "released state: {0}")
  @ValueSource(booleans = {false, true})
  void soAreACopyAndALink(boolean released) throws Exception {
    OperatorStateHandle state = saved(released);
    Path copy = Files.copy(file, root.resolve("copy.json"));

    run(copy, state, "copied\n");
    assertThat(file).hasContent(SAVED);
    run(Files.createSymbolicLink(root.resolve("link.json"), file), state, "linked\n");

    assertThat(copy).hasContent(SAVED + "copied\n");
    assertThat(file).hasContent(SAVED + "linked\n");
  }

  @ParameterizedTest(name = "released state: {0}")
  @ValueSource(booleans = {false, true})
  void anotherFileIsRefusedUntouched(boolean released) throws Exception {
    OperatorStateHandle state = saved(released);

    for (String content : new String[] {"x\n", "uno\ndos\n", "uno\ndos\ntres\n"}) {
      assertRefused(Files.writeString(root.resolve("out.json"), content), state);
    }
    Files.delete(file);
    assertRefused(Files.writeString(root.resolve("notes.json"), "uno\ndos\n"), state);
    assertRefused(Files.writeString(file, "no line ends where the saved file did\n"), state);
  }

  @Test
  void soIsAnotherFileAtTheSamePath() throws Exception {
    OperatorStateHandle state = saved(false);

    assertRefused(Files.writeString(file, "uno\ndos\ntres\n"), state);
  }

  @Test
  void soIsAnExistingFileWhenTheSavedJobHadWrittenNone() throws Exception {
    Path notes = Files.writeString(root.resolve("notes.json"), "mine\n");

    assertRefused(notes, run(file, null, ""));
    assertRefused(
        notes,
        stateOf(store -> store.getListState(new ListStateDescriptor<>("other", Types.INT)).add(1)));
  }

  @Test
  void aMissingFileStopsTheJobUnlessANewOneIsNamed() throws Exception {
    OperatorStateHandle state = saved(false);
    Files.delete(file);

    assertThatThrownBy(() -> run(file, state, "")).hasStackTraceContaining("put that file here");
    assertThat(file).doesNotExist();
    run(root.resolve("rest.json"), state, "three\n");
    assertThat(root.resolve("rest.json")).hasContent("three\n");
  }

  @Test
  void whatFollowedTheCheckpointIsKeptUntilItIsWrittenAgain() throws Exception {
    OperatorStateHandle state = saved(false);
    Files.writeString(file, "a user's note\n", APPEND);

    run(file, state, "three, and longer than the note\n");
    run(file, state, "three, and longer than the note\nfour\n");

    assertThat(file).hasContent(SAVED + "three, and longer than the note\nfour\n");
    assertThat(Path.of(file + ".cut-1")).hasContent("a user's note\n");
    assertThat(Path.of(file + ".cut-2")).doesNotExist();
  }

  @Test
  void aFileThatAnotherRunIsWritingIsRefused() throws Exception {
    try (OperatorStateBackend backend = backend(null)) {
      ResumableFile live = new ResumableFile(file.toString(), backend);
      live.stream().write(SAVED.getBytes(UTF_8));
      live.snapshot();
      OperatorStateHandle state = snapshot(backend);
      live.stream().write("three\n".getBytes(UTF_8));
      live.stream().flush();

      assertThatThrownBy(() -> run(file, state, "")).hasStackTraceContaining("another run");
      assertThat(file).hasContent(SAVED + "three\n");
      live.close();
    }
  }

  @Test
  void theChecksumKeepsItsStoredForm() throws Exception {
    // The standard check value of CRC-32C is that of these nine digits.
    Path digits = Files.writeString(file, "123456789");
    byte[] version1 = HexFormat.of().parseHex("01" + "0000000000000009" + "e3069283");
    FilePrefix prefix = new FilePrefix("elsewhere", 9, null);

    assertThat(FilePrefix.encodeChecksum(9, 0xe3069283)).isEqualTo(version1);
    assertThat(prefix.withChecksum(version1).findIn(digits)).isNotNull();
    assertThatThrownBy(() -> prefix.withChecksum(new byte[] {2}))
        .hasStackTraceContaining("has format version 2");
  }

  private static void assertRefused(Path other, OperatorStateHandle state) throws Exception {
    String content = Files.readString(other);
    assertThatThrownBy(() -> run(other, state, "more\n"))
        .hasStackTraceContaining("It is left as it was");
    assertThat(other).hasContent(content);
  }

  /** Writes the file, and returns today's state of it or what release 0.1.0 stored. */
  private OperatorStateHandle saved(boolean released) throws Exception {
    OperatorStateHandle today = run(file, null, SAVED);
    ListStateDescriptor<Tuple2<String, Long>> length =
        new ListStateDescriptor<>("length", Types.TUPLE(Types.STRING, Types.LONG));
    Tuple2<String, Long> stored = Tuple2.of(file.toString(), Files.size(file));
    return released ? stateOf(store -> store.getListState(length).add(stored)) : today;
  }

  private static OperatorStateHandle stateOf(ThrowingConsumer<OperatorStateStore, Exception> fill)
      throws Exception {
    try (OperatorStateBackend backend = backend(null)) {
      fill.accept(backend);
      return snapshot(backend);
    }
  }

  /** Restores a state unless it is null, writes a text, and returns the state after that. */
  private static OperatorStateHandle run(Path path, OperatorStateHandle state, String text)
      throws Exception {
    try (OperatorStateBackend backend = backend(state)) {
      ResumableFile file = new ResumableFile(path.toString(), backend);
      try {
        file.stream().write(text.getBytes(UTF_8));
        file.snapshot();
        return snapshot(backend);
      } finally {
        file.close();
      }
    }
  }

  private static OperatorStateBackend backend(OperatorStateHandle state) throws Exception {
    return new DefaultOperatorStateBackendBuilder(
            ResumableFileTest.class.getClassLoader(),
            new ExecutionConfig(),
            false,
            state == null ? List.of() : List.of(state),
            new CloseableRegistry())
        .build();
  }

  private static OperatorStateHandle snapshot(OperatorStateBackend backend) throws Exception {
    CheckpointOptions options = CheckpointOptions.forCheckpointWithDefaultLocation();
    return FutureUtils.runIfNotDoneAndGet(
            backend.snapshot(1, 0, new MemCheckpointStreamFactory(1 << 20), options))
        .getJobManagerOwnedSnapshot();
  }
}
