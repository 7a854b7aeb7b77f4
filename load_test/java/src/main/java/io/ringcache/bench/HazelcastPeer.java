package io.ringcache.bench;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import java.util.List;

/**
 * Hazelcast with one synchronous backup. It is kept to loopback: left alone, it would look for a
 * cloud's metadata service, send multicasts, and report its use to its makers.
 */
public final class HazelcastPeer {
  private static final String HOST = "127.0.0.1";
  private static final String MAP = "cache";

  private HazelcastPeer() {}

  /** Runs a member. The arguments are its port, and then those of all members. */
  public static void main(String[] arguments) {
    Config config = new Config();
    config.setProperty("hazelcast.phone.home.enabled", "false");
    config.setProperty("hazelcast.socket.bind.any", "false");
    config.getMapConfig(MAP).setBackupCount(1);
    NetworkConfig network = config.getNetworkConfig();
    network.setPort(Integer.parseInt(arguments[0])).setPortAutoIncrement(false);
    network.getInterfaces().setEnabled(true).addInterface(HOST);
    JoinConfig join = network.getJoin();
    join.getAutoDetectionConfig().setEnabled(false);
    join.getMulticastConfig().setEnabled(false);
    join.getTcpIpConfig()
        .setEnabled(true)
        .setMembers(addresses(List.of(arguments).subList(1, arguments.length)));
    Hazelcast.newHazelcastInstance(config);
  }

  /** Returns once the members at these ports are one cluster. */
  static IMap<String, String> connect(List<String> ports) throws InterruptedException {
    ClientConfig config = new ClientConfig();
    config.getNetworkConfig().setAddresses(addresses(ports));
    config.getNetworkConfig().getAutoDetectionConfig().setEnabled(false);
    HazelcastInstance client = HazelcastClient.newHazelcastClient(config);
    for (int tenths = 0; client.getCluster().getMembers().size() < ports.size(); tenths++) {
      if (tenths == 600) {
        throw new IllegalStateException("Hazelcast's members have not found each other");
      }
      Thread.sleep(100);
    }
    return client.getMap(MAP);
  }

  private static List<String> addresses(List<String> ports) {
    return ports.stream().map(port -> HOST + ":" + port).toList();
  }
}
