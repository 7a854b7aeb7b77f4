/**
 * A node's HTTP routes; start at {@link NodeRoutes}. Entries travel over the link, not here. It
 * runs on HTTP threads, and reaches {@code membership} through the maintenance loop. {@link
 * ProbeHandler} saves votes on a thread of its own.
 */
package io.ringcache.auxiliary.http;
