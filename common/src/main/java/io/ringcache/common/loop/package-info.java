/**
 * Netty's event loops ({@link Loops}), and {@link LoopConfined}, through which other threads call
 * logic that belongs to one loop. It uses {@code time}, and {@code http} for its errors.
 */
package io.ringcache.common.loop;
