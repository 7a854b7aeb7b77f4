package io.ringcache.master.control.reporting;

import io.ringcache.common.ring.Layout;
import io.ringcache.common.text.Printable;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Logs what changes in the cluster, each thing once. */
public final class MembershipLog {
  private static final Logger log = LoggerFactory.getLogger(MembershipLog.class);

  private @Nullable View last;
  private List<String> lastProblems = List.of();

  public void note(View view) {
    View before = last;
    last = view;
    for (Member member : view.members()) {
      Member was = before == null ? null : before.member(member.id());
      if (was == null
          || was.health() != member.health()
          || was.incarnation() != member.incarnation()) {
        log.atLevel(member.down() ? Level.WARN : Level.INFO)
            .log(
                "Epoch {}: node {} at {} is {}",
                view.epoch(),
                Printable.of(member.id()),
                member.address(),
                member.health().name().toLowerCase(Locale.ROOT));
      }
    }
    if (before == null) {
      return;
    }
    if (view.level() != before.level()) {
      log.info("Epoch {}: the cluster is at feature level {}", view.epoch(), view.level());
    }
    if (!view.serving().equals(before.serving())) {
      log.info("Epoch {}: the keys are now on {}", view.epoch(), names(view.serving()));
    } else if (!view.target().equals(before.target())) {
      log.info("Epoch {}: moving the keys to {}", view.epoch(), names(view.target()));
    }
  }

  public void note(List<String> problems) {
    for (String problem : problems) {
      if (!lastProblems.contains(problem)) {
        log.error("{}", Printable.of(problem));
      }
    }
    lastProblems = problems;
  }

  private static String names(Layout layout) {
    return Printable.of(
        layout.sites().stream().map(Layout.Site::id).collect(Collectors.joining(", ")));
  }
}
