/**
 * Bodies of more than one slice. {@link io.ringcache.readthrough.large.SliceReader} reads a stored
 * one and fetches the slices that it lacks; {@link io.ringcache.readthrough.large.SliceWriter}
 * stores one that its origin only sends whole.
 *
 * <p>It uses {@code store}, {@code fetch}, {@code body} and {@code rules}. It runs on the threads
 * that complete their futures, and never blocks.
 */
package io.ringcache.readthrough.large;
