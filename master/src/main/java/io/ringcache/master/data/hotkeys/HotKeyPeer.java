package io.ringcache.master.data.hotkeys;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.settings.Address;
import java.util.List;
import java.util.function.Consumer;

/**
 * The two calls between the masters that keep their hot-key copies current. Both may end on any
 * thread.
 */
public interface HotKeyPeer {
  /** Asks to be told of writes to the keys. The callback gets those granted, if any. */
  void askLease(Address master, List<Bytes> keys, Consumer<List<Bytes>> granted);

  /** Ends the lease of the keys. The task runs only if the master has confirmed it. */
  void revoke(Address master, List<Bytes> keys, Runnable confirmed);
}
