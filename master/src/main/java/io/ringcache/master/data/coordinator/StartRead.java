package io.ringcache.master.data.coordinator;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Asks a key's readers in turn for the start of one version of its value. The read that found the
 * version has settled that it is current, so this needs no lease, and it gives up rather than wait.
 */
record StartRead(
    Links links,
    long epoch,
    List<Member> readers,
    Request.GetStart request,
    CompletableFuture<Optional<Bytes>> result) {

  static void begin(
      Coordinator coordinator,
      Request.GetStart request,
      CompletableFuture<Optional<Bytes>> result) {
    Placement placement = coordinator.deps().routing().get().placement();
    if (placement == null || !Feature.VALUE_START.isIn(placement.view())) {
      result.complete(Optional.empty());
      return;
    }
    List<Member> readers = placement.ownersOf(request.key()).readers();
    new StartRead(coordinator.links(), placement.view().epoch(), readers, request, result).ask(0);
  }

  private void ask(int index) {
    if (index == readers.size()) {
      result.complete(Optional.empty());
      return;
    }
    links.send(
        readers.get(index),
        epoch,
        request,
        reply -> {
          if (reply instanceof Reply.Start start) {
            result.complete(Optional.of(start.bytes()));
          } else {
            ask(index + 1);
          }
        });
  }
}
