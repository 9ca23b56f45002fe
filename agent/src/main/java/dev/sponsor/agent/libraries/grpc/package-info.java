/** gRPC-Java, over any transport. */
@NullMarked
package dev.sponsor.agent.libraries.grpc;

import org.jspecify.annotations.NullMarked;
