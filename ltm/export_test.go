package ltm

// WithoutShortcuts has the run take every period in rounds.
func (r *Run) WithoutShortcuts() *Run {
	r.noShortcuts = true
	return r
}
