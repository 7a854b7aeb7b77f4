package io.ringcache.common.probe;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.CallSignature;
import io.ringcache.common.security.SigningKey;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLException;
import okhttp3.Interceptor;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okhttp3.ResponseBody;
import okio.Buffer;

/**
 * Puts a {@link CallSignature} on each call, and lets only a member's answer through. Every answer
 * brings the ticket for the next call, so only first contact takes a second round trip.
 */
final class CallSigner implements Interceptor {
  private static final int MAX_ANSWER_BYTES = 4 << 20;
  private static final int MAX_TICKETS = 4096;
  private static final String TICKET_FORM = "[-.0-9a-f]{1,128}";

  private final AccessControl access;
  private final Map<String, String> tickets = new ConcurrentHashMap<>();

  CallSigner(AccessControl access) {
    this.access = access;
  }

  @Override
  public Response intercept(Chain chain) throws IOException {
    Request request = chain.request();
    String peer = new Address(request.url().host(), request.url().port()).toString();
    try {
      String ticket = tickets.get(peer);
      Response answer = send(chain, peer, ticket != null ? ticket : askForTicket(chain, peer));
      if (answer.code() == 401) {
        // The ticket may have run out, or the peer restarted.
        answer = send(chain, peer, ticketIn(answer));
      }
      if (answer.code() == 401) {
        throw shutOut(peer);
      }
      return answer;
    } catch (SSLException e) {
      access.rejections().failedTls(peer, e);
      throw e;
    }
  }

  /** Sends no body and no signature: what listens there may be anything. */
  private String askForTicket(Chain chain, String peer) throws IOException {
    Request empty = chain.request().newBuilder().post(RequestBody.EMPTY).build();
    try (Response refusal = chain.proceed(empty)) {
      return keepTicket(peer, refusal);
    }
  }

  /** Returns a refusal, or an answer that a member has signed. Its body is in memory. */
  private Response send(Chain chain, String peer, String ticket) throws IOException {
    Request request = chain.request();
    SigningKey key = access.clusterKey();
    CallSignature signature =
        CallSignature.of(
            key, ticket, request.method(), request.url().encodedPath(), bodyOf(request));
    tickets.remove(peer);
    try (Response answer =
        chain.proceed(
            request.newBuilder().header(CallSignature.HEADER, signature.toHeader()).build())) {
      keepTicket(peer, answer);
      byte[] body = answer.body().byteStream().readNBytes(MAX_ANSWER_BYTES);
      String answerSignature = answer.header(CallSignature.HEADER);
      if (answer.code() != 401) {
        if (answerSignature == null) {
          throw new IOException("its answer, with status " + answer.code() + ", is not signed");
        }
        if (!signature.fitsAnswer(key, answer.code(), body, answerSignature)) {
          throw shutOut(peer);
        }
      }
      return answer.newBuilder().body(ResponseBody.create(body, null)).build();
    }
  }

  private String keepTicket(String peer, Response answer) throws IOException {
    if (tickets.size() >= MAX_TICKETS) {
      tickets.clear();
    }
    String ticket = ticketIn(answer);
    tickets.put(peer, ticket);
    return ticket;
  }

  private IOException shutOut(String peer) {
    access.rejections().wrongToken(peer);
    return new IOException("it has another CLUSTER_TOKEN");
  }

  private static String ticketIn(Response answer) throws IOException {
    String ticket = answer.header(CallSignature.TICKET_HEADER);
    if (ticket == null || !ticket.matches(TICKET_FORM)) {
      throw new IOException("it answered with status " + answer.code() + ", and not as a member");
    }
    return ticket;
  }

  private static byte[] bodyOf(Request request) throws IOException {
    Buffer bytes = new Buffer();
    requireNonNull(request.body()).writeTo(bytes);
    return bytes.readByteArray();
  }
}
