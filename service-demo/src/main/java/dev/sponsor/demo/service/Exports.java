package dev.sponsor.demo.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.zip.GZIPOutputStream;
import org.springframework.scheduling.annotation.Async;
import org.springframework.stereotype.Service;

/**
 * Makes a month's sales into compressed CSV. It reads them on a connection, values them under the
 * price list's lock, and formats them holding neither.
 */
@Service
class Exports {
  static final String MEDIA_TYPE = "application/gzip";

  private final SaleRepository sales;
  private final PriceList prices;

  Exports(SaleRepository sales, PriceList prices) {
    this.sales = sales;
    this.prices = prices;
  }

  /** Takes any number, modulo the number of months. */
  byte[] export(long month) {
    List<SaleLine> lines = sales.linesOf(Math.floorMod(month, Sale.MONTHS));
    return render(lines, prices.value(lines));
  }

  @Async
  CompletableFuture<byte[]> exportAsJob(long month) {
    return CompletableFuture.completedFuture(export(month));
  }

  private static byte[] render(List<SaleLine> lines, List<BigDecimal> values) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (Writer csv =
        new BufferedWriter(new OutputStreamWriter(new GZIPOutputStream(bytes), UTF_8))) {
      csv.write("sale,customer,product,quantity,value\n");
      for (int i = 0; i < lines.size(); i++) {
        SaleLine line = lines.get(i);
        csv.write(
            String.format(
                Locale.ROOT,
                "%08d,%s,%s,%d,%.2f\n",
                line.id(),
                line.customer(),
                line.productName(),
                line.quantity(),
                values.get(i)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
