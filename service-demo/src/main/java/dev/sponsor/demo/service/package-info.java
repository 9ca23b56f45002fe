/**
 * A small shop on Spring Boot, JPA, HikariCP and H2, written as if no agent existed. Its quick
 * checkout and its heavy export share the CPU, the connections and one lock.
 */
@NullMarked
package dev.sponsor.demo.service;

import org.jspecify.annotations.NullMarked;
