package io.ringcache.master.control.discovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

class DnsLookupTest {
  private static final String SERVICE = "_aux._tcp.cache.test.";

  private final List<org.xbill.DNS.Record> zone = new CopyOnWriteArrayList<>();

  @Test
  void anSrvTargetWithNoAddressFailsTheWholeAnswer() throws IOException {
    add(SERVICE, Type.SRV, "0 0 3001 a.cache.test.");
    add(SERVICE, Type.SRV, "0 0 3002 b.cache.test.");
    add("a.cache.test.", Type.A, "127.0.0.1");
    try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      new Thread(() -> serve(socket)).start();
      Address server =
          new Address(socket.getLocalAddress().getHostAddress(), socket.getLocalPort());

      assertThatIOException()
          .isThrownBy(() -> new DnsLookup(server).services(SERVICE))
          .withMessage("the SRV target b.cache.test. has no address");

      add("b.cache.test.", Type.A, "127.0.0.2");
      assertThat(new DnsLookup(server).services(SERVICE))
          .containsOnlyKeys(new Address("127.0.0.1", 3001), new Address("127.0.0.2", 3002));
    }
  }

  private void add(String name, int type, String data) throws IOException {
    zone.add(
        org.xbill.DNS.Record.fromString(
            Name.fromString(name), type, DClass.IN, 60, data, Name.root));
  }

  private void serve(DatagramSocket socket) {
    try {
      while (!socket.isClosed()) {
        DatagramPacket packet = new DatagramPacket(new byte[512], 512);
        socket.receive(packet);
        Message message = new Message(Arrays.copyOf(packet.getData(), packet.getLength()));
        message.getHeader().setFlag(Flags.QR);
        message.getHeader().setFlag(Flags.AA);
        zone.stream()
            .filter(known -> known.getName().equals(message.getQuestion().getName()))
            .filter(known -> known.getType() == message.getQuestion().getType())
            .forEach(known -> message.addRecord(known, Section.ANSWER));
        packet.setData(message.toWire());
        socket.send(packet);
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }
}
