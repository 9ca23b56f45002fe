/**
 * Carries the priority of a call or request to the threads that work for it. The advice in
 * libraries says where the work goes; nothing here knows a library by name.
 */
@NullMarked
package dev.sponsor.requests;

import org.jspecify.annotations.NullMarked;
