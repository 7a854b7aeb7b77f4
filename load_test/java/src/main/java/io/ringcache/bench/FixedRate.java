package io.ringcache.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/**
 * Sends GET and SET to a Redis port on a timetable, whether or not earlier ones have been answered.
 * Each is timed from when it was due, so a stall counts against every request that it held up.
 *
 * <p>A command is a rate, the percentage of writes, and a number of keys; with no keys, each
 * request writes a new one. The figures are p50, p99, p99.9 and the maximum, in microseconds.
 */
public final class FixedRate implements LoadScript.Running {
  private static final int CONNECTIONS = 64;
  private static final long PATIENCE_MILLIS = 30_000;

  /** A request with room for a key's number, and the start and length of the right reply. */
  private record Kind(String request, int keyEnd, int replyStart, int replyBytes) {
    static Kind of(String head, String tail, String reply) {
      String start = head + "$16\r\nkey:000000000000";
      int replyStart = ByteBuffer.wrap(reply.getBytes(US_ASCII)).getInt();
      return new Kind(start + "\r\n" + tail, start.length(), replyStart, reply.length());
    }

    ByteBuffer forKey(long number) {
      byte[] bytes = request.getBytes(US_ASCII);
      int at = keyEnd;
      for (long left = number; left > 0; left /= 10) {
        bytes[--at] = (byte) ('0' + left % 10);
      }
      return ByteBuffer.wrap(bytes);
    }
  }

  private record Sent(Kind kind, long dueNanos) {}

  private record Line(SocketChannel channel, Queue<Sent> unanswered, ByteBuffer received) {}

  private static final String VALUE = "$100\r\n" + "v".repeat(100) + "\r\n";
  private static final Kind GET = Kind.of("*2\r\n$3\r\nGET\r\n", "", VALUE);
  private static final Kind SET = Kind.of("*3\r\n$3\r\nSET\r\n", VALUE, "+OK\r\n");

  private final Histogram micros = new Histogram(3);
  private final List<Line> lines;
  private final Selector selector;
  private final Thread sender;
  private final Thread receiver = new Thread(this::receive);
  private volatile boolean stopping;

  private FixedRate(List<Line> lines, Selector selector, List<String> command) {
    this.lines = lines;
    this.selector = selector;
    int[] numbers = command.stream().mapToInt(Integer::parseInt).toArray();
    sender = new Thread(() -> send(numbers[0], numbers[1], numbers[2]));
    sender.start();
    receiver.start();
  }

  /** The argument is a port on loopback. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    InetSocketAddress address =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(arguments[0]));
    Selector selector = Selector.open();
    List<Line> lines = new ArrayList<>();
    while (lines.size() < CONNECTIONS) {
      SocketChannel channel = SocketChannel.open(address);
      channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
      Line line = new Line(channel, new ConcurrentLinkedQueue<>(), ByteBuffer.allocate(1 << 16));
      channel.register(selector, SelectionKey.OP_READ, line);
      lines.add(line);
    }
    LoadScript.obey(command -> new FixedRate(lines, selector, command));
  }

  @Override
  public String stop() throws IOException, InterruptedException {
    stopping = true;
    receiver.join(PATIENCE_MILLIS);
    if (receiver.isAlive()) {
      throw new IOException("some requests were never answered");
    }
    return "%d %d %d %d"
        .formatted(
            micros.getValueAtPercentile(50),
            micros.getValueAtPercentile(99),
            micros.getValueAtPercentile(99.9),
            micros.getMaxValue());
  }

  private void send(int perSecond, int writePercent, int keyCount) {
    SplittableRandom random = new SplittableRandom(1);
    long startNanos = System.nanoTime();
    try {
      for (long number = 0; !stopping; number++) {
        long dueNanos = startNanos + TimeUnit.SECONDS.toNanos(number) / perSecond;
        while (System.nanoTime() < dueNanos) {
          LockSupport.parkNanos(dueNanos - System.nanoTime());
        }
        Kind kind = random.nextInt(100) < writePercent ? SET : GET;
        Line line = lines.get((int) (number % lines.size()));
        line.unanswered().add(new Sent(kind, dueNanos));
        ByteBuffer request = kind.forKey(keyCount == 0 ? number : random.nextInt(keyCount));
        while (request.hasRemaining()) {
          line.channel().write(request);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void receive() {
    try {
      while (sender.isAlive() || lines.stream().anyMatch(line -> !line.unanswered().isEmpty())) {
        selector.select(100);
        for (SelectionKey key : selector.selectedKeys()) {
          takeReplies((Line) key.attachment());
        }
        selector.selectedKeys().clear();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void takeReplies(Line line) throws IOException {
    ByteBuffer in = line.received();
    if (line.channel().read(in) < 0) {
      throw new IOException("the server closed a connection");
    }
    long nowNanos = System.nanoTime();
    in.flip();
    while (in.remaining() >= Integer.BYTES) {
      Sent sent = line.unanswered().element();
      if (in.getInt(in.position()) != sent.kind().replyStart()) {
        throw new IOException("the server answered " + US_ASCII.decode(in));
      } else if (in.remaining() < sent.kind().replyBytes()) {
        break;
      }
      in.position(in.position() + sent.kind().replyBytes());
      micros.recordValue(TimeUnit.NANOSECONDS.toMicros(nowNanos - sent.dueNanos()));
      line.unanswered().remove();
    }
    in.compact();
  }
}
