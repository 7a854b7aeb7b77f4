/**
 * Checks that what clients were told is linearizable, key by key, apart from the documented
 * exceptions that {@code Exemption} lists.
 *
 * <p>Start at {@code History}, which records the calls. {@code KeyHistory} applies the exemptions,
 * and {@code Linearization} searches for an order. It knows nothing of the simulated cluster, and
 * runs on the thread of the run that it checks.
 */
package io.ringcache.simulation.history;
