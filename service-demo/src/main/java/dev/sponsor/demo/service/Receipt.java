package dev.sponsor.demo.service;

import java.math.BigDecimal;

/** The answer to a checkout. */
record Receipt(int customer, int product, BigDecimal total) {}
