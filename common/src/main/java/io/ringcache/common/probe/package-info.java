/**
 * How masters check health and agree on views: a master sends a {@link Probe}, and a {@link Voter}
 * answers with a {@link Vote}. Start at the voter, which one thread calls and which does no I/O.
 * {@link ControlClient} carries the calls over HTTP, from any thread. It builds on {@code view} and
 * {@code security}.
 */
package io.ringcache.common.probe;
