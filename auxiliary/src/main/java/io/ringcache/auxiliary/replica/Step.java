package io.ringcache.auxiliary.replica;

import io.ringcache.auxiliary.store.Stub;
import io.ringcache.common.link.Reply;

/** How far a request has come on a node with a disk tier. */
public sealed interface Step {
  record Done(Reply reply) implements Step {}

  /** The answer needs a value that is only on disk. Nothing was changed. */
  record NeedsValue(Stub stub) implements Step {}

  /** A write must wait for the disk to catch up. Nothing was changed. */
  record NeedsRoom() implements Step {}
}
