// Package promises holds the tests that span all miners. On seeded random jobs, with
// random weights, limits and stale current roles, each result must be exact, within the
// limits, no wider under a current name, and no worse than the current roles or than
// no roles. ErrInfeasible must not come where one of those two would do.
//
// The flag -jobs sets the number of jobs, and -job runs one by its seed and prints it.
package promises
