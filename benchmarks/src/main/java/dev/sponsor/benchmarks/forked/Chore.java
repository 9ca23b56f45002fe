package dev.sponsor.benchmarks.forked;

import dev.sponsor.benchmarks.work.Cpu;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;

/** The kinds of background work that services have. One unit takes tens of milliseconds. */
public enum Chore {
  LOOP,
  SORT,
  BIG_INTEGER,
  GZIP,
  PASSWORD;

  private static final String[] NAMES =
      new Random(1).longs(80_000).mapToObj(Long::toHexString).toArray(String[]::new);
  private static final byte[] EXPORT = String.join(",", NAMES).getBytes(StandardCharsets.US_ASCII);

  /** Does one unit, and returns something that depends on it. */
  int perform() {
    return switch (this) {
      case LOOP -> {
        Cpu.work(15_000_000);
        yield 0;
      }
      case SORT -> {
        String[] sorted = NAMES.clone();
        Arrays.sort(sorted);
        yield sorted[0].length();
      }
      case BIG_INTEGER -> BigInteger.valueOf(7).pow(120_000).toString().length();
      case GZIP -> compress();
      case PASSWORD -> hashPassword();
    };
  }

  private static int compress() {
    try (OutputStream out = new GZIPOutputStream(OutputStream.nullOutputStream())) {
      out.write(EXPORT);
      return EXPORT.length;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static int hashPassword() {
    try {
      var spec = new PBEKeySpec(NAMES[0].toCharArray(), Arrays.copyOf(EXPORT, 16), 100_000, 512);
      return SecretKeyFactory.getInstance("PBKDF2WithHmacSHA512").generateSecret(spec).hashCode();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Its name in a row's. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
