package dev.sponsor.demo.service;

/** One line of an export. It is public so that Hibernate can construct it. */
public record SaleLine(int id, String customer, int product, String productName, int quantity) {}
