/**
 * Describes the cluster, for {@code GET /cluster}, the metrics and the log. It changes no view and
 * no lease.
 *
 * <p>Start at {@code ClusterReporter}. It may use {@code probing}, {@code agreement}, {@code
 * admission} and {@code routing}. The membership loop makes the reports, which any thread may then
 * read.
 */
package io.ringcache.master.control.reporting;
