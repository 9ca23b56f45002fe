-- The same rows at every start: 1,000 products, 2,000 customers, and 5,000 sales in each of 6 months.
CREATE TABLE product(id INT PRIMARY KEY, name VARCHAR, sold BIGINT)
  AS SELECT x - 1, 'Product ' || x, 0 FROM SYSTEM_RANGE(1, 1000);
CREATE TABLE customer(id INT PRIMARY KEY, name VARCHAR, owed DECIMAL(20, 2))
  AS SELECT x - 1, 'Customer ' || x, 0 FROM SYSTEM_RANGE(1, 2000);
CREATE TABLE sale(id INT PRIMARY KEY, period INT, customer_id INT, product_id INT, quantity INT)
  AS SELECT x, MOD(x, 6), MOD(x * 7919, 1000003) % 2000, MOD(x * 104729, 1000003) % 1000,
    1 + MOD(x, 7) FROM SYSTEM_RANGE(1, 30000);
CREATE INDEX ON sale(period);
