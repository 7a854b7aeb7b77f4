package io.ringcache.cli.deploy;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The PromQL of the dashboard and the alert rules. */
final class Queries {
  /** Label filters, ranges, groupings, function names and operators. */
  private static final Pattern NOT_A_METRIC =
      Pattern.compile("\\{.*?}|\\[.*?]|\\w+ by \\(.*?\\)|\\w+\\(|\\b(and|or|unless)\\b");

  private static final Pattern NAME = Pattern.compile("[a-z_]\\w*");

  private Queries() {}

  static List<String> all() {
    return Stream.of("monitoring/grafana/ringcache.json", "monitoring/alerts.yml")
        .flatMap(file -> Project.tree(file).findValues("expr").stream())
        .map(JsonNode::asText)
        .map(query -> query.replace("$__rate_interval", "1m"))
        .toList();
  }

  static List<String> metricsIn(String query) {
    String rest = NOT_A_METRIC.matcher(query).replaceAll(" ");
    return NAME.matcher(rest).results().map(MatchResult::group).toList();
  }
}
