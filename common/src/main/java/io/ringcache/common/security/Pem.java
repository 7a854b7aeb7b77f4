package io.ringcache.common.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.ringcache.common.settings.StartupException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * The text of a PEM file. Text between its blocks, and blocks of other kinds, are ignored.
 *
 * @param setting names the file in a {@link StartupException}
 */
record Pem(String setting, String text) {
  private static final Pattern BLOCK =
      Pattern.compile("(?s)-----BEGIN ([A-Z0-9 ]+)-----(.*?)(-----END \\1-----|\\z)");
  private static final int MAX_BYTES = 4 << 20;
  private static final byte[] DER_ZERO = {0x02, 1, 0};
  private static final int DER_OCTETS = 0x04;
  private static final int DER_SEQUENCE = 0x30;

  static Pem read(String setting, Path file) {
    try {
      return new Pem(setting, new String(SecretFiles.read(file, MAX_BYTES), ISO_8859_1));
    } catch (IllegalArgumentException e) {
      throw new StartupException(setting + ": " + e.getMessage(), e);
    }
  }

  List<X509Certificate> certificates() {
    List<X509Certificate> found = new ArrayList<>();
    for (MatchResult block : blocks("CERTIFICATE")) {
      try {
        InputStream der = new ByteArrayInputStream(bytesOf(block));
        found.add(
            (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(der));
      } catch (CertificateException e) {
        throw problem("a certificate in the file is damaged");
      }
    }
    return found;
  }

  /** Reads PKCS#8, or the older RSA and EC forms, as a key of the same kind as the public one. */
  PrivateKey privateKey(PublicKey kind) {
    MatchResult block = blocks("PRIVATE KEY").get(0);
    if (block.group().contains("ENCRYPTED")) {
      throw problem("the key has a passphrase; remove it with: openssl pkey -in FILE");
    }
    byte[] der = bytesOf(block);
    if (!block.group(1).equals("PRIVATE KEY")) {
      // PKCS#8 is the older form in an envelope that names the algorithm, as the public key does.
      der =
          element(DER_SEQUENCE, DER_ZERO, firstChild(kind.getEncoded()), element(DER_OCTETS, der));
    }
    try {
      return KeyFactory.getInstance(kind.getAlgorithm())
          .generatePrivate(new PKCS8EncodedKeySpec(der));
    } catch (GeneralSecurityException e) {
      throw problem("it is not the key of the first certificate in TLS_CERT");
    }
  }

  StartupException problem(String cause) {
    return new StartupException(setting + ": " + cause);
  }

  /** Leaves the text out, as it may be a key. */
  @Override
  public String toString() {
    return setting;
  }

  private List<MatchResult> blocks(String kind) {
    List<MatchResult> blocks =
        BLOCK.matcher(text).results().filter(block -> block.group(1).endsWith(kind)).toList();
    if (blocks.isEmpty()) {
      throw problem("the file has no " + kind.toLowerCase(Locale.ROOT) + " in PEM form");
    }
    return blocks;
  }

  private byte[] bytesOf(MatchResult block) {
    if (block.group(3).isEmpty()) {
      throw problem("the file is cut short");
    }
    try {
      return Base64.getMimeDecoder().decode(block.group(2));
    } catch (IllegalArgumentException e) {
      throw problem("the file has broken base64");
    }
  }

  /** The first element in a sequence. An algorithm's name is short enough for a 1-byte length. */
  private static byte[] firstChild(byte[] sequence) {
    int start = 2 + (sequence[1] < 0 ? sequence[1] & 0x7f : 0);
    return Arrays.copyOfRange(sequence, start, start + 2 + (sequence[start + 1] & 0x7f));
  }

  private static byte[] element(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(tag);
    if (length > 0xff) {
      out.write(0x82);
      out.write(length >> 8);
    } else if (length > 0x7f) {
      out.write(0x81);
    }
    out.write(length);
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }
}
