/**
 * The commands that work on a running cluster, such as {@code status}, {@code get} and {@code
 * export}.
 *
 * <p>Start at {@code OperatorCommand}, and list a new command in {@code OperatorCommands}. They
 * reach the cluster only through the Java client, use no class of a master or a node, and run on
 * the main thread.
 */
package io.ringcache.cli.operator;
