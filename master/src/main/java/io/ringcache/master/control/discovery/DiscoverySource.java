package io.ringcache.master.control.discovery;

import io.ringcache.common.settings.Address;
import java.util.Locale;
import okhttp3.HttpUrl;

/** Where the nodes are listed. Its text is safe to log. */
public sealed interface DiscoverySource {
  /** Every address of a name, each with the same port. */
  record Dns(String name, int port) implements DiscoverySource {
    @Override
    public String toString() {
      return "dns:" + name + ":" + port;
    }
  }

  /** The targets and ports of a name's SRV records. */
  record Srv(String name) implements DiscoverySource {
    @Override
    public String toString() {
      return "srv:" + name;
    }
  }

  /** A URL that answers with a body that {@link NodeListParser} reads. */
  record Http(HttpUrl url) implements DiscoverySource {
    /** Leaves out the password and the query, which may be secrets. */
    @Override
    public String toString() {
      return url.newBuilder().username("").password("").query(null).fragment(null).toString();
    }
  }

  /** Throws an {@link IllegalArgumentException} that says what is wrong. */
  static DiscoverySource parse(String text) {
    String lower = text.toLowerCase(Locale.ROOT);
    if (lower.startsWith("dns:")) {
      Address address = Address.parse(text.substring("dns:".length()));
      return new Dns(DnsLookup.requireName(address.host()), address.port());
    }
    if (lower.startsWith("srv:")) {
      return new Srv(DnsLookup.requireName(lower.substring("srv:".length()).strip()));
    }
    HttpUrl url = HttpUrl.parse(text);
    if (url == null) {
      throw new IllegalArgumentException("it is not dns:NAME:PORT, srv:NAME or an http(s) URL");
    }
    return new Http(url);
  }
}
