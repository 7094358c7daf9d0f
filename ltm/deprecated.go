package ltm

import "github.com/linkwave/linkwave/internal/quantity"

// CheckRate reports a departure rate that is negative or not finite.
//
// Deprecated: Start and Run.SetDemand check the rates.
func CheckRate(rate float64, field string, report Report) { report.notNegative(field, rate) }

// ValidRate is CheckRate's test alone.
//
// Deprecated: Start and Run.SetDemand check the rates.
func ValidRate(rate float64) bool { return quantity.Valid(rate) }

// Commodities returns the number of streams on links and in origin queues, after
// merging those with the same links ahead.
//
// Deprecated: The number says little about a run's cost. Use Estimate.
func (r *Routes) Commodities() int { return len(r.set.Commodities) }
