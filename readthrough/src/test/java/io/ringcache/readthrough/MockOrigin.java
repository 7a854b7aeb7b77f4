package io.ringcache.readthrough;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** An HTTP server on loopback that answers as it is told, byte for byte, and notes each request. */
public final class MockOrigin implements AutoCloseable {
  static final String BASE = "/base";

  /** {@code number} counts the requests for its path, from 1. */
  public record Seen(String method, String target, Map<String, String> headers, int number) {
    /** Empty if it was not sent. */
    String header(String name) {
      return headers.getOrDefault(name, "");
    }
  }

  /** A path with its own way to answer, whatever the query. */
  public static final class Resource {
    public final String path;
    final List<Seen> seen = new CopyOnWriteArrayList<>();
    public volatile Function<Seen, Page> answer;
    private volatile CompletableFuture<Void> gate = completedFuture(null);

    private Resource(String path, Function<Seen, Page> answer) {
      this.path = path;
      this.answer = answer;
    }

    /** Answers are made at once, but not sent until {@link #release}. */
    public Resource hold() {
      gate = new CompletableFuture<>();
      return this;
    }

    public void release() {
      gate.complete(null);
    }

    /** Answers later requests at once. The result releases those that are held. */
    Runnable holdNoMore() {
      CompletableFuture<Void> held = gate;
      gate = completedFuture(null);
      return () -> held.complete(null);
    }

    public int fetches() {
      return seen.size();
    }

    Seen last() {
      return seen.get(seen.size() - 1);
    }

    public void awaitFetches(int count) {
      Browser.soon().until(() -> fetches() >= count);
    }
  }

  final AtomicInteger strays = new AtomicInteger();

  private final Map<String, Resource> resources = new ConcurrentHashMap<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final ServerSocket listener;

  public MockOrigin() {
    try {
      listener = new ServerSocket(0, 512, InetAddress.getLoopbackAddress());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    threads.execute(this::accept);
  }

  public String url() {
    return "http://127.0.0.1:" + listener.getLocalPort() + BASE;
  }

  /** Takes a path that is new. */
  public Resource serve(Function<Seen, Page> answer) {
    Resource resource = new Resource("/r" + resources.size(), answer);
    resources.put(BASE + resource.path, resource);
    return resource;
  }

  /** Its bodies are v1, v2 and so on. */
  public Resource counting(String... headers) {
    return serve(request -> Page.ok("v" + request.number(), headers));
  }

  @Override
  public void close() throws IOException {
    resources.values().forEach(Resource::release);
    listener.close();
    threads.shutdownNow();
  }

  private void accept() {
    try {
      while (true) {
        Socket socket = listener.accept();
        threads.execute(() -> converse(socket));
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  private void converse(Socket socket) {
    try (socket) {
      BufferedReader in =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
      List<String> lines = in.lines().takeWhile(line -> !line.isEmpty()).toList();
      if (!lines.isEmpty()) {
        answer(lines, socket);
      }
    } catch (IOException | UncheckedIOException hungUp) {
      // The cache may do so.
    }
  }

  private void answer(List<String> lines, Socket socket) throws IOException {
    String[] start = lines.get(0).split(" ", -1);
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    lines.stream()
        .skip(1)
        .map(line -> line.split(": ?", 2))
        .forEach(it -> headers.put(it[0], it[1]));
    Resource resource = resources.get(start[1].replaceFirst("^(/base/r\\d+).*", "$1"));
    Page page = Page.of(404, "", "Cache-Control: no-store");
    if (resource == null) {
      strays.incrementAndGet();
    } else {
      CompletableFuture<Void> gate = resource.gate;
      synchronized (resource) {
        Seen request = new Seen(start[0], start[1], headers, resource.fetches() + 1);
        page = resource.answer.apply(request);
        resource.seen.add(request);
      }
      gate.join();
    }
    if (page.ending() == Page.Ending.RESET) {
      socket.setSoLinger(true, 0);
    } else {
      page.writeTo(socket.getOutputStream(), start[0].equals("HEAD"));
    }
  }
}
