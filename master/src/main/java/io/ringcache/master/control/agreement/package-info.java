/**
 * Agreement on views, as in Paxos, and the lease under which a master may serve. A mistake here can
 * cause a stale read; docs/architecture.md gives the argument for its safety.
 *
 * <p>Start at {@code Quorum}, then read {@code Election} and {@code ServingLease}. {@code
 * MembershipState} holds what all of membership decides from. It may use {@code probing}. The
 * membership loop runs all of it.
 */
package io.ringcache.master.control.agreement;
