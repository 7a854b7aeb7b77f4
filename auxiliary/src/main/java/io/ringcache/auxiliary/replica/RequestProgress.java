package io.ringcache.auxiliary.replica;

import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.common.link.Reply;

/** How far a request has come on a node with a disk tier. */
public sealed interface RequestProgress {
  record Done(Reply reply) implements RequestProgress {}

  /** The answer needs a value that is only on disk. Nothing was changed. */
  record NeedsValue(DiskStub stub) implements RequestProgress {}

  /** A write must wait for the disk to catch up. Nothing was changed. */
  record NeedsRoom() implements RequestProgress {}
}
