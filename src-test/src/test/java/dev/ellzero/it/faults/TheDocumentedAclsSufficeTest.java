package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.Run;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Grants what the manual's table of ACLs lists, on a broker that denies all else. */
@Tag("slow")
class TheDocumentedAclsSufficeTest {
  private static final List<String> LOGIN =
      SaslBroker.login("PLAIN", SecuredBroker.login(SecuredBroker.PASSWORD));

  @TempDir private static Path folder;
  private static SaslBroker broker;

  @BeforeAll
  static void start() throws Exception {
    broker =
        new SaslBroker(
            folder,
            Map.of(
                "authorizer.class.name",
                "org.apache.kafka.metadata.authorizer.StandardAuthorizer"));
  }

  @AfterAll
  static void stop() {
    broker.close();
  }

  @Test
  void forAJobThatCreatesItsTopicsAndResumes() throws Exception {
    try (Traffic traffic = new Traffic(broker.kafka)) {
      grant(traffic, "the job", "the job, for topics that it creates");
      List<String> options = options(traffic, "--state-dir %s", folder.resolve("state"));
      traffic.send(3_000);
      broker.kafka.flush();
      // Without a savepoint the job resumes from a checkpoint, and commits its transactions again.
      try (Jvm run = Jvm.run(folder, Map.of(), options)) {
        broker.kafka.awaitReports(traffic.name, reports -> !reports.isEmpty());
        run.kill();
        assertThat(run.log()).doesNotContain("warning");
      }
      traffic.send(2_000);
      runAndCheck(traffic, options);
    }
  }

  @Test
  void forAJobWhoseTopicsAreMadeBeforehand() throws Exception {
    try (Traffic traffic = new Traffic(broker.kafka)) {
      List<String> options = options(traffic, "");
      assertThat(Jobs.run(options).err()).contains("has no ACL on the topic " + traffic.sent);

      grant(traffic, "the job");
      List<String> topics =
          Stream.of("", "-answers", "-rejected", "-requests").map(traffic.name::concat).toList();
      Run refused = Jobs.run(options);
      assertThat(refused.status()).isEqualTo(1);
      assertThat(refused.err()).contains("may not create", String.join(", ", topics), "Create ACL");

      broker
          .kafka
          .admin()
          .createTopics(topics.stream().map(name -> new NewTopic(name, 1, (short) 1)).toList())
          .all()
          .get();
      patiently().until(() -> broker.kafka.admin().listTopics().names().get().containsAll(topics));
      traffic.send(3_000);
      runAndCheck(traffic, options);
    }
  }

  private static void runAndCheck(Traffic traffic, List<String> options) throws Exception {
    try (EmbeddedJob job = Jobs.start(options)) {
      traffic.endAndCheck();
      assertThat(job.graph().getFailureInfo()).isNull();
      assertThat(broker.kafka.details(traffic.name))
          .flatMap(report -> report.getCaveats())
          .noneMatch(caveat -> caveat.getKind().equals("COMPACTED"));

      grant(traffic, "`query`");
      Run answer = client("query --name %s --key k0 --output-format json", traffic.name);
      assertThat(answer.details())
          .as(answer.err())
          .map(ExactSum::exact)
          .containsExactly(traffic.truth.total("k0"));
    }
  }

  private static Run client(String line, Object... values) {
    List<String> arguments = Run.words(line, values);
    arguments.addAll(List.of("--bootstrap-servers", broker.kafka.bootstrapServers()));
    arguments.addAll(LOGIN);
    return Run.of(arguments);
  }

  private static List<String> options(Traffic traffic, String more, Object... values) {
    List<String> options =
        traffic.options("--parallelism 1 --checkpoint-every 300ms " + more, values);
    options.addAll(LOGIN);
    return options;
  }

  /** Grants the rows of the table whose first column is one of these. */
  private static void grant(Traffic traffic, String... users) throws Exception {
    List<AclBinding> acls = new ArrayList<>();
    for (String line : Files.readAllLines(Path.of("../docs/security.md"))) {
      String[] cells = line.split("\\s*\\|\\s*");
      if (cells.length > 3 && List.of(users).contains(cells[1])) {
        for (String resource : cells[2].split(", ")) {
          for (String operation : cells[3].split(", ")) {
            AccessControlEntry entry =
                new AccessControlEntry(
                    "User:auditor",
                    "*",
                    AclOperation.fromString(operation.replace("Configs", "_Configs")),
                    AclPermissionType.ALLOW);
            patterns(resource, traffic)
                .forEach(pattern -> acls.add(new AclBinding(pattern, entry)));
          }
        }
      }
    }
    assertThat(acls).isNotEmpty();
    broker.kafka.admin().createAcls(acls).all().get();
    patiently()
        .until(
            () ->
                broker
                    .kafka
                    .admin()
                    .describeAcls(AclBindingFilter.ANY)
                    .values()
                    .get()
                    .containsAll(acls));
  }

  private static Stream<ResourcePattern> patterns(String resource, Traffic traffic) {
    if (resource.equals("transactional ids with the prefix `NAME-`")) {
      return Stream.of(
          new ResourcePattern(
              ResourceType.TRANSACTIONAL_ID, traffic.name + "-", PatternType.PREFIXED));
    }
    Stream<String> topics =
        switch (resource) {
          case "the inputs" -> Stream.of(traffic.sent, traffic.received);
          case "the report and rejected topics" ->
              Stream.of(traffic.name, traffic.name + "-rejected");
          default -> Stream.of(resource.replace("`", "").replace("NAME", traffic.name));
        };
    return topics.map(topic -> new ResourcePattern(ResourceType.TOPIC, topic, PatternType.LITERAL));
  }
}
