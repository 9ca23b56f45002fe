/**
 * A small shop on embedded Tomcat, HikariCP and H2, written as if the agent did not exist. Its
 * quick checkout and its heavy export share the CPU, the connections and one lock.
 */
@NullMarked
package dev.sponsor.demo.service;

import org.jspecify.annotations.NullMarked;
