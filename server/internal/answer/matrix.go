package answer

import (
	"fmt"
	"math"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/matrix"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	mostMatrixSamples = 1000
	matrixEntryBytes  = 16
)

// A matrixQuery is a checked AssignmentMatrixQuery.
type matrixQuery struct {
	*pb.AssignmentMatrixQuery
	path  string
	links []int
}

func assignmentMatrixSection(q Question) *Section {
	if q.outputs.GetAssignmentMatrix() == nil {
		return nil
	}
	m := &matrixQuery{AssignmentMatrixQuery: q.outputs.GetAssignmentMatrix(), path: scenario.Join(q.path, "assignment_matrix")}
	it, seen, edges := q.Message(m.path), map[string]bool{}, m.GetPeriodEdgesS()
	m.links = q.scenario.Network().FindLinks(it, "links", m.GetLinks())
	for i, id := range m.GetLinks() {
		if seen[id] {
			it.Fault(fmt.Sprintf("links[%d]", i), "link %s is named twice", faults.Quote(id))
		}
		seen[id] = true
	}
	for i, edge := range edges {
		field := fmt.Sprintf("period_edges_s[%d]", i)
		if it.NotNegative(field, edge) && i > 0 && edge <= edges[i-1] {
			it.Fault(field, "must be after %g s, not %g s", edges[i-1], edge)
		}
	}
	if len(edges) == 1 {
		it.Fault("period_edges_s", "needs at least two times, or none")
	}
	if m.GetSamples() > mostMatrixSamples {
		it.Fault("samples", "must be at most %d, not %d", mostMatrixSamples, m.GetSamples())
	}
	// The size is known only once the loading stands, so send charges for it.
	return &Section{What: "the assignment matrix", Cost: func(*loading.Loading, float64) admission.Cost { return admission.Cost{} }, Send: m.send}
}

func (m *matrixQuery) edges(a *Answer) ([]float64, error) {
	edges, interval := m.GetPeriodEdgesS(), a.Scenario.Interval()
	periods := float64(len(edges) - 1)
	if len(edges) == 0 && interval > 0 {
		periods = max(math.Ceil(a.Time()/interval*(1-1e-12)), 1)
	}
	if rows := periods * float64(max(len(m.links), 1)); rows > math.MaxInt32 {
		return nil, faults.One(scenario.Join(m.path, "period_edges_s"), "%d links by %.0f periods are too many rows", len(m.links), periods)
	}
	if err := a.Job.Reserve("the assignment matrix", 8*(periods+1)); err != nil || len(edges) > 0 {
		return edges, err
	}
	for i := range int(periods) + 1 {
		edges = append(edges, float64(i)*interval)
	}
	return edges, nil
}

func (m *matrixQuery) send(a *Answer) error {
	edges, err := m.edges(a)
	if err != nil {
		return err
	}
	times, err := a.times()
	if err != nil {
		return err
	}
	q := matrix.Query{AtEntry: m.GetAtEntry(), Samples: int(m.GetSamples()), End: a.Time()}
	if a.Emptied() {
		q.End = a.Settings.MaxHorizon
	}
	for _, link := range m.links {
		q.Links = append(q.Links, matrix.Link{Link: link, Edges: edges})
	}
	var pairs []uint32
	if m.GetByPair() {
		q.Groups, pairs = matrix.ByPair(a.Scenario.Routes)
	}
	built, err := matrix.Build(a.Job, a.Scenario, times, q)
	if err != nil {
		return err
	}
	size := admission.Cost{Bytes: (admission.SendAhead + 3) * admission.PartBytes, Output: float64(matrixEntryBytes*built.Entries() + 8*len(edges) + 4*len(pairs))}
	size.Bytes = min(size.Bytes, 2*size.Output)
	if err := a.Job.Charge("sending the assignment matrix", size); err != nil {
		return err
	}
	return sendMatrix(built, edges, pairs, func(part *pb.AssignmentMatrix) error {
		return a.send(&pb.LoadResponse{Part: &pb.LoadResponse_AssignmentMatrix{AssignmentMatrix: part}})
	})
}

func sendMatrix(m *matrix.Matrix, edges []float64, pairs []uint32, send func(*pb.AssignmentMatrix) error) error {
	for len(edges)+len(pairs) > 0 {
		room := admission.PartBytes / 8
		if err := send(&pb.AssignmentMatrix{PeriodEdgesS: take(&edges, &room), RoutePairs: take(&pairs, &room)}); err != nil {
			return err
		}
	}
	part := &pb.AssignmentMatrix{}
	for column := range m.Columns() {
		rows, shares := m.Column(column)
		for i, row := range rows {
			if len(part.Rows) == admission.PartBytes/matrixEntryBytes {
				if err := send(part); err != nil {
					return err
				}
				part = &pb.AssignmentMatrix{}
			}
			part.Rows, part.Columns, part.Shares = append(part.Rows, uint32(row)), append(part.Columns, uint32(column)), append(part.Shares, shares[i])
		}
	}
	return send(part)
}
