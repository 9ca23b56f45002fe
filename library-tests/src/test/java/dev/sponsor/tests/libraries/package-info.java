/** Unmodified libraries under the agent, each at its newest and its oldest supported version. */
package dev.sponsor.tests.libraries;
