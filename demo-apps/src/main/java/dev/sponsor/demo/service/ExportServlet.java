package dev.sponsor.demo.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.BufferedWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.zip.GZIPOutputStream;
import javax.sql.DataSource;

/**
 * {@code GET /export?month=N}: a month's sales as compressed CSV. It reads them on a connection,
 * values them under the price list's lock, and formats them holding neither.
 */
final class ExportServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  private static final String SALES =
      """
      SELECT s.id, c.name, p.id, p.name, s.quantity
      FROM sale s JOIN customer c ON c.id = s.customer JOIN product p ON p.id = s.product
      WHERE s.period = ? ORDER BY c.name, s.id
      """;

  private final transient DataSource database;
  private final transient PriceList prices;

  ExportServlet(DataSource database, PriceList prices) {
    this.database = database;
    this.prices = prices;
  }

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    OptionalInt month = Parameters.index(request, "month", Database.MONTHS);
    if (month.isEmpty()) {
      response.sendError(HttpServletResponse.SC_BAD_REQUEST, "month is a number");
      return;
    }
    long start = System.nanoTime();
    List<Sale> sales = read(month.getAsInt());
    List<BigDecimal> values = prices.value(sales);
    double sharedMillis = (System.nanoTime() - start) / 1e6;

    byte[] body = render(sales, values);
    response.setHeader("Server-Timing", "shared;dur=" + sharedMillis);
    response.setContentType("application/gzip");
    response.setContentLength(body.length);
    response.getOutputStream().write(body);
  }

  private List<Sale> read(int month) throws ServletException {
    try (Connection connection = database.getConnection();
        PreparedStatement query = connection.prepareStatement(SALES)) {
      query.setInt(1, month);
      List<Sale> sales = new ArrayList<>();
      try (ResultSet row = query.executeQuery()) {
        while (row.next()) {
          sales.add(
              new Sale(
                  row.getInt(1), row.getString(2), row.getInt(3), row.getString(4), row.getInt(5)));
        }
      }
      return sales;
    } catch (SQLException e) {
      throw new ServletException("could not read the sales", e);
    }
  }

  private static byte[] render(List<Sale> sales, List<BigDecimal> values) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (Writer csv =
        new BufferedWriter(new OutputStreamWriter(new GZIPOutputStream(bytes), UTF_8))) {
      csv.write("sale,customer,product,quantity,value\n");
      for (int i = 0; i < sales.size(); i++) {
        Sale sale = sales.get(i);
        csv.write(
            String.format(
                Locale.ROOT,
                "%08d,%s,%s,%d,%.2f\n",
                sale.id(),
                sale.customer(),
                sale.productName(),
                sale.quantity(),
                values.get(i)));
      }
    }
    return bytes.toByteArray();
  }
}
