/**
 * The {@link Clock} and {@link Scheduler} that logic is given, so that a simulation can drive it,
 * and the {@link ClusterTime} that versions and expiry go by. It uses no other package. Any thread
 * may read the time.
 */
package io.ringcache.common.time;
