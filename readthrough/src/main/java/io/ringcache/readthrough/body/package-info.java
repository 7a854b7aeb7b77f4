/**
 * Bodies that are taken one chunk at a time, and the timers and helpers for futures that all of
 * read-through shares. Start at {@link io.ringcache.readthrough.body.StreamedBody}.
 *
 * <p>It uses no other part of read-through. {@link io.ringcache.readthrough.body.CoarseTimers} has
 * one thread; the rest runs on its caller's.
 */
package io.ringcache.readthrough.body;
