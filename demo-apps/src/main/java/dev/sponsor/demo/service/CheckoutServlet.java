package dev.sponsor.demo.service;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.OptionalInt;
import javax.sql.DataSource;

/** {@code POST /checkout?customer=N&product=N}: prices one unit and books it in a transaction. */
final class CheckoutServlet extends HttpServlet {
  private static final long serialVersionUID = 1;

  private final transient DataSource database;
  private final transient PriceList prices;

  CheckoutServlet(DataSource database, PriceList prices) {
    this.database = database;
    this.prices = prices;
  }

  @Override
  protected void doPost(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    OptionalInt customer = Parameters.index(request, "customer", Database.CUSTOMERS);
    OptionalInt product = Parameters.index(request, "product", Database.PRODUCTS);
    if (customer.isEmpty() || product.isEmpty()) {
      response.sendError(HttpServletResponse.SC_BAD_REQUEST, "customer and product are numbers");
      return;
    }
    BigDecimal total = prices.sell(product.getAsInt(), 1);
    try {
      book(customer.getAsInt(), product.getAsInt(), total);
    } catch (SQLException e) {
      throw new ServletException("could not book the sale", e);
    }
    response.setContentType("application/json");
    response.getWriter().print("{\"total\":" + total + "}");
  }

  private void book(int customer, int product, BigDecimal total) throws SQLException {
    try (Connection connection = database.getConnection();
        PreparedStatement count =
            connection.prepareStatement("UPDATE product SET sold = sold + 1 WHERE id = ?");
        PreparedStatement charge =
            connection.prepareStatement("UPDATE customer SET owed = owed + ? WHERE id = ?")) {
      connection.setAutoCommit(false);
      count.setInt(1, product);
      count.executeUpdate();
      charge.setBigDecimal(1, total);
      charge.setInt(2, customer);
      charge.executeUpdate();
      connection.commit();
    }
  }
}
