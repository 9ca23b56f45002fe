/** The pools of connections in Apache HttpClient's blocking clients. */
@NullMarked
package dev.sponsor.agent.libraries.httpclient;

import org.jspecify.annotations.NullMarked;
