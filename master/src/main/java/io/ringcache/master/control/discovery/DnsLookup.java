package io.ringcache.master.control.discovery;

import io.netty.util.NetUtil;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.ExtendedResolver;
import org.xbill.DNS.Lookup;
import org.xbill.DNS.Name;
import org.xbill.DNS.Resolver;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.SimpleResolver;
import org.xbill.DNS.Type;

/**
 * One round of DNS questions. It follows the search domains of resolv.conf, and no cache stands
 * between it and the server. If any question goes unanswered the whole round fails, since part of a
 * list would look like nodes that have left.
 */
final class DnsLookup {
  private static final Duration QUESTION_TIMEOUT = Duration.ofSeconds(3);

  private final Resolver resolver;
  private final long deadlineNanos = System.nanoTime() + Discovery.TIMEOUT.toNanos();

  DnsLookup(@Nullable Address server) throws IOException {
    if (server == null) {
      resolver = new ExtendedResolver();
    } else {
      resolver = new SimpleResolver(server.host());
      resolver.setPort(server.port());
      resolver.setTimeout(QUESTION_TIMEOUT);
    }
  }

  static String requireName(String name) {
    if (!name.matches("(?=.{1,253}$)[\\w-]{1,63}(\\.[\\w-]{1,63})*\\.?")) {
      throw new IllegalArgumentException("'" + name + "' is not a DNS name");
    }
    return name;
  }

  Map<Address, String> addresses(String name, int port) throws IOException {
    Map<Address, String> nodes = new LinkedHashMap<>();
    for (String host : hostsOf(Name.fromString(name))) {
      nodes.put(new Address(host, port), "");
    }
    return nodes;
  }

  Map<Address, String> services(String name) throws IOException {
    Map<Address, String> nodes = new LinkedHashMap<>();
    for (SRVRecord service : ask(Name.fromString(name), Type.SRV, SRVRecord.class)) {
      // A target of "." says that there is no such service.
      if (!service.getTarget().equals(Name.root) && service.getPort() > 0) {
        Map<Address, String> found = addresses(service.getTarget().toString(), service.getPort());
        if (found.isEmpty()) {
          throw new IOException("the SRV target " + service.getTarget() + " has no address");
        }
        nodes.putAll(found);
      }
    }
    return nodes;
  }

  /** IPv6 only where there is no IPv4, so that a node which has both is listed once. */
  private List<String> hostsOf(Name name) throws IOException {
    List<InetAddress> found = new ArrayList<>();
    ask(name, Type.A, ARecord.class).forEach(record -> found.add(record.getAddress()));
    if (found.isEmpty()) {
      ask(name, Type.AAAA, AAAARecord.class).forEach(record -> found.add(record.getAddress()));
    }
    return found.stream().map(NetUtil::toAddressString).toList();
  }

  private <R> List<R> ask(Name name, int type, Class<R> kind) throws IOException {
    if (System.nanoTime() - deadlineNanos > 0) {
      throw new IOException("the DNS server is too slow");
    }
    Lookup lookup = new Lookup(name, type);
    lookup.setResolver(resolver);
    lookup.setCache(null);
    lookup.run();
    return switch (lookup.getResult()) {
      case Lookup.SUCCESSFUL -> Arrays.stream(lookup.getAnswers()).map(kind::cast).toList();
      case Lookup.HOST_NOT_FOUND, Lookup.TYPE_NOT_FOUND -> List.of();
      default -> throw new IOException("no answer for " + name + ": " + lookup.getErrorString());
    };
  }
}
