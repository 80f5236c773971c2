package dev.ellzero.it.faults;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.it.Run;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The REST interface behind Flink's web UI, on a loopback port. */
final class Rest {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final int port;

  Rest(int port) {
    this.port = port;
  }

  String text(String path) throws Exception {
    HttpResponse<String> response =
        client.send(
            HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path)).build(),
            HttpResponse.BodyHandlers.ofString());
    if (response.statusCode() != 200) {
      throw new IOException(path + ": " + response.statusCode() + " " + response.body());
    }
    return response.body();
  }

  JsonNode json(String path) throws Exception {
    return new ObjectMapper().readTree(text(path));
  }

  /** Returns the path of the newest job. */
  String job() throws Exception {
    return "/jobs/" + json("/jobs/overview").at("/jobs/0/jid").asText();
  }

  /** Returns the paths of that job's tasks. */
  List<String> tasks() throws Exception {
    String job = job();
    List<String> tasks = new ArrayList<>();
    json(job)
        .get("vertices")
        .forEach(task -> tasks.add(job + "/vertices/" + task.get("id").asText()));
    return tasks;
  }

  /** Returns ellzero's metrics as OPERATOR.ellzero.NAME, each summed over the subtasks. */
  Map<String, Double> metrics() throws Exception {
    Map<String, Double> metrics = new TreeMap<>();
    for (String task : tasks()) {
      String path = task + "/subtasks/metrics";
      List<String> names = json(path).findValuesAsText("id");
      names.removeIf(name -> !name.contains(".ellzero."));
      if (!names.isEmpty()) {
        json(path + "?get=" + String.join(",", names))
            .forEach(m -> metrics.put(m.get("id").asText(), m.get("sum").asDouble()));
      }
    }
    return metrics;
  }

  /** Returns the text of the pages that show a job, its settings, its failures and its hosts. */
  String everyPage() throws Exception {
    List<String> paths =
        Run.words(
            "/config /overview /jobs/overview /jobmanager/config /jobmanager/environment /jobmanager/thread-dump /taskmanagers");
    String job = job();
    for (String page :
        List.of(
            "",
            "/config",
            "/plan",
            "/exceptions",
            "/accumulators",
            "/checkpoints",
            "/checkpoints/config",
            "/jobmanager/config",
            "/jobmanager/environment")) {
      paths.add(job + page);
    }
    for (String task : tasks()) {
      paths.addAll(List.of(task, task + "/accumulators", task + "/metrics"));
    }
    for (JsonNode host : json("/taskmanagers").get("taskmanagers")) {
      String path = "/taskmanagers/" + host.get("id").asText();
      paths.addAll(List.of(path, path + "/thread-dump"));
    }
    StringBuilder pages = new StringBuilder();
    for (String path : paths) {
      pages.append(text(path)).append('\n');
    }
    return pages.toString();
  }
}
