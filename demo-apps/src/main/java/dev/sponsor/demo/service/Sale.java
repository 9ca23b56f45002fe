package dev.sponsor.demo.service;

/** One line of an export. */
record Sale(int id, String customer, int product, String productName, int quantity) {}
