/**
 * Reads flags and environment variables into the settings of a master, a node or a client.
 *
 * <p>Start at {@code Setting}. To add one, declare it in the {@code Options} class of its subject,
 * and list it in {@code ALL} of each command that takes it. This package builds other modules'
 * settings, and starts no server. It runs on the main thread.
 */
package io.ringcache.cli.settings;
