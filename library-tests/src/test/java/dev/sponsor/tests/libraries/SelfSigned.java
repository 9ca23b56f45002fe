package dev.sponsor.tests.libraries;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import javax.net.SocketFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A key for a server on loopback, and sockets that trust it. */
record SelfSigned(File store, SocketFactory sockets) {
  static final String PASSWORD = "changeit";

  static SelfSigned make() throws Exception {
    File store = Files.createTempFile("server", ".p12").toFile();
    Files.delete(store.toPath());
    store.deleteOnExit();
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    Process making =
        new ProcessBuilder(
                keytool,
                "-genkeypair",
                "-keyalg",
                "EC",
                "-dname",
                "CN=localhost",
                "-keystore",
                store.getPath(),
                "-storepass",
                PASSWORD)
            .start();
    assertThat(making.waitFor()).isZero();
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(KeyStore.getInstance(store, PASSWORD.toCharArray()));
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return new SelfSigned(store, context.getSocketFactory());
  }
}
