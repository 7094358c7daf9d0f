// Package quantity bounds the rates, times and counts that come from outside.
package quantity

import "fmt"

// largest bounds every input, so that no sum or product of them overflows.
const largest = 1e15

// Valid reports whether a value lies from 0 to 1e15.
func Valid(value float64) bool { return value >= 0 && value <= largest }

// Fault says what is wrong with a value that is not Valid.
func Fault(value float64) string {
	if value < 0 {
		return fmt.Sprintf("must not be negative, but is %g", value)
	}
	return SizeFault(value)
}

// SizeFault says what is wrong with a value whose magnitude is not Valid.
func SizeFault(value float64) string {
	return fmt.Sprintf("must be finite and within %g of zero, not %g", largest, value)
}
