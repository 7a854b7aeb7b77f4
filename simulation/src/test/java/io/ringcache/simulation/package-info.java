/**
 * Runs the production logic of masters and nodes on a simulated clock, network and disk; see
 * docs/testing.md.
 *
 * <p>Start at {@code Schedule}, which is one seeded run: a {@code Cluster} of some {@code Shape}
 * serves a {@code Workload} through {@code Episodes} of faults. The other tests steer one case by
 * hand, with a {@code Script}. {@code MasterHost} and {@code NodeHost} do the wiring.
 *
 * <p>A run has one thread. All time and chance must come from its {@code World}, or a seed would
 * not replay. One more random draw changes the run of every seed.
 */
package io.ringcache.simulation;
