package admission

// Wait lends the job's slot to others while it blocks on its caller.
func (j *Job) Wait(block func() error) error { return j.wait(block) }
