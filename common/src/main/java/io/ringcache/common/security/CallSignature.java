package io.ringcache.common.security;

import java.util.HexFormat;
import java.util.Optional;

/**
 * What makes an HTTP call a member's. It covers the body by its digest, so that a stranger is
 * turned away before any body is read. The answer is signed together with it, and so fits no other
 * call.
 *
 * @param ticket from the {@link Tickets} of the process that is called
 */
public record CallSignature(String ticket, String nonce, String bodyDigest, String signature) {
  /** Carries all of this on a request, and only a signature on an answer. */
  public static final String HEADER = "Ringcache-Seal";

  /** Carries a fresh ticket on every answer, a refusal too. */
  public static final String TICKET_HEADER = "Ringcache-Ticket";

  private static final String CALL = "call";
  private static final String ANSWER = "answer";

  public static CallSignature of(
      SigningKey key, String ticket, String method, String path, byte[] body) {
    String nonce = SigningKey.nonce();
    String digest = digestOf(body);
    return new CallSignature(
        ticket, nonce, digest, key.sign(CALL, method, path, ticket, nonce, digest));
  }

  public static Optional<CallSignature> parse(String header) {
    String[] parts = header.split(" ", -1);
    return parts.length == 4
        ? Optional.of(new CallSignature(parts[0], parts[1], parts[2], parts[3]))
        : Optional.empty();
  }

  public String toHeader() {
    return String.join(" ", ticket, nonce, bodyDigest, signature);
  }

  public boolean fitsCall(SigningKey key, String method, String path) {
    return key.verifies(signature, CALL, method, path, ticket, nonce, bodyDigest);
  }

  public boolean fitsBody(byte[] body) {
    return bodyDigest.equals(digestOf(body));
  }

  public String signAnswer(SigningKey key, int status, byte[] body) {
    return key.sign(ANSWER, signature, Integer.toString(status), digestOf(body));
  }

  public boolean fitsAnswer(SigningKey key, int status, byte[] body, String answerSignature) {
    return key.verifies(
        answerSignature, ANSWER, signature, Integer.toString(status), digestOf(body));
  }

  private static String digestOf(byte[] body) {
    return HexFormat.of().formatHex(Digests.sha256(body));
  }
}
