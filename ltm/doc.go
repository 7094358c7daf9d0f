// Package ltm is a multi-commodity link transmission model: it moves traffic along
// routes through a road network, with queues and spillback.
//
// Work has three stages. NewNetwork and NewRoutes compile values that never change
// and that concurrent runs may share. Start makes a Run, which is the only stage
// that an optimizer repeats:
//
//	run, err := ltm.Start(routes, input)
//	err = run.Advance(ctx, steps)
//	totals, times := run.Totals(), run.Times()
//
// A Run can be read, changed and cloned between calls to Advance, by one goroutine
// at a time. For one build on one kind of processor, its bits depend on its input alone:
// not on the number of threads, nor on how the steps are divided among calls.
//
// Equation numbers refer to W.-L. Jin, "Continuous formulations and analytical
// properties of the link transmission model".
package ltm
