package io.ringcache.common.security;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Reads tokens and keys. Errors leave the path out: it may be the secret, given by mistake. */
public final class SecretFiles {
  private SecretFiles() {}

  /** Throws an {@link IllegalArgumentException} that says what is wrong. */
  public static byte[] read(Path file, int maxBytes) {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(maxBytes + 1);
      if (bytes.length > maxBytes) {
        throw new IllegalArgumentException("the file is longer than " + maxBytes + " bytes");
      }
      return bytes;
    } catch (IOException e) {
      throw new IllegalArgumentException(reason(file, e), e);
    }
  }

  private static String reason(Path file, IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "there is no such file";
    }
    if (failure instanceof AccessDeniedException) {
      return "this user may not read the file";
    }
    return Files.isDirectory(file) ? "it is a folder, not a file" : "the file cannot be read";
  }
}
