package admission

// A Signal wakes all who wait for a change. Its owner's mutex guards it.
type Signal struct{ waiters chan struct{} }

// Next returns a channel that the next change closes.
func (s *Signal) Next() <-chan struct{} {
	if s.waiters == nil {
		s.waiters = make(chan struct{})
	}
	return s.waiters
}

// Raise announces a change.
func (s *Signal) Raise() {
	if s.waiters != nil {
		close(s.waiters)
		s.waiters = nil
	}
}
