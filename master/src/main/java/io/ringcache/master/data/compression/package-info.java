/**
 * Stores large values compressed, unseen by clients. Start at {@code CompressingCache}. It uses the
 * module {@code cache} and the codecs of {@code common}. Small values are done on the caller's
 * thread, and large ones in a pool.
 */
package io.ringcache.master.data.compression;
