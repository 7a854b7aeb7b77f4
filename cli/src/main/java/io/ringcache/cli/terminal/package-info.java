/**
 * Prints text, tables, progress and JSON lines, escaped so that no key or value can steer a
 * terminal.
 *
 * <p>Start at {@code Terminal}. It knows nothing of the commands or the cluster, and is for one
 * thread.
 */
package io.ringcache.cli.terminal;
