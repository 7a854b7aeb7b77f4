/**
 * Reads and writes the files of {@code import} and {@code export}. Start at {@code ItemReader} and
 * {@code ItemWriter}. It uses the client's types and the entry parser of {@code common}, and runs
 * on the command's thread.
 */
package io.ringcache.cli.transfer;
