package admission

import (
	"slices"
	"testing"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"

	"github.com/linkwave/linkwave/internal/limits"
)

func TestTheQueueServesTenantsInTurn(t *testing.T) {
	q, served := &queue{slots: 1, longestLine: 10, lines: map[string]*line{}}, make(chan string)
	if err := q.enter(t.Context(), "a", false); err != nil {
		t.Fatal(err)
	}
	for i, name := range []string{"a", "a", "a", "b", "b", "c"} {
		go func() {
			if q.enter(t.Context(), name, false) == nil {
				served <- name
			}
		}()
		eventually(t, "it waits", func() bool { _, queued := q.load(); return queued == i+1 })
	}
	order := []string{"a"}
	for range 6 {
		q.leave(order[len(order)-1])
		order = append(order, <-served)
	}
	if want := []string{"a", "b", "c", "a", "b", "a", "a"}; !slices.Equal(order, want) {
		t.Errorf("served %v, want %v", order, want)
	}
}

func TestOfTwoJobsThatWaitForEachOthersMemoryOneGoesOn(t *testing.T) {
	s := NewGate(limits.Limits{MemoryBytes: 1000}.WithDefaults(), 1, zap.NewNop())
	defer s.Close()
	jobs, done := []*Job{s.Begin(t.Context()), s.Begin(t.Context())}, make(chan error)
	for _, j := range jobs {
		if err := j.Reserve("some", 400); err != nil {
			t.Fatal(err)
		}
	}
	for _, j := range jobs {
		go func() {
			defer j.End()
			done <- j.Reserve("more", 400)
		}()
	}
	wantStatus(t, <-done, codes.ResourceExhausted, "--max-memory")
	wantStatus(t, <-done, codes.OK)
}
