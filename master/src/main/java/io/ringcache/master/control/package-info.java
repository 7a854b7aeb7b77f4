/**
 * The cluster's control: who is in it, which master leads, and when a master may serve. The data
 * path sees only the {@code Routing} that comes out of it.
 *
 * <p>Start at {@code Membership.step}, which calls the packages below. Each may use those before
 * it: {@code probing} (what was heard), {@code agreement} (quorum, election, lease), {@code
 * admission} (who may join), {@code detection} (who is down), {@code routing} (what requests go
 * by), {@code planning} (the next view) and {@code reporting}. Beside them, {@code discovery} finds
 * nodes in DNS or at a URL, and is the place for a new discovery source; {@code console} serves the
 * web page.
 *
 * <p>One thread, the membership loop, runs {@code Membership}, which has no socket or clock of its
 * own. {@code ClusterRoutes}, {@code AdminRouter} and {@code ClusterKeyspace} are how other threads
 * reach it.
 */
package io.ringcache.master.control;
