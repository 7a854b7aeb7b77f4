/**
 * Finds the addresses of nodes in DNS or at a URL; see docs/discovery.md. Start at {@code
 * Discovery}, which asks on a thread of its own. It uses no other package of the master: its
 * answers reach {@code admission.DiscoveredNodes} through a callback.
 *
 * <p>To add a discovery source, give it a record and a prefix in {@code DiscoverySource}, and a
 * branch in {@code Discovery.lookUp} that returns every node or throws. Then name it in the help
 * for {@code DISCOVERY}, in {@code MasterOptions} of the {@code cli} module, and in the docs.
 * Another JSON format at a URL needs only a case in {@code NodeListParser}.
 */
package io.ringcache.master.control.discovery;
