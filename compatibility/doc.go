// Package compatibility checks today's code against the last release: that its
// programs keep working, and that its files keep opening. `make compatibility`
// builds the release from history and runs these tests.
//
// None demands the release's numbers, since correcting a result is no break.
package compatibility
