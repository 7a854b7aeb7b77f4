/**
 * The {@code ringcache} command. Start at {@code Main}, which picks a subcommand.
 *
 * <p>The commands that run servers are here, and those that call a running cluster are in {@code
 * operator}. It may use every module. A command runs on the main thread, and a shutdown hook stops
 * the servers.
 */
package io.ringcache.cli;
