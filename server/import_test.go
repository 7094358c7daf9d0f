package server_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
	"github.com/linkwave/linkwave/server/internal/format/importer"
)

// ringFiles is a GMNS ring road with a signal, a ban, zones, a route and a timed capacity.
func ringFiles(links int) []*pb.ImportFile {
	link, node := "link_id,from_node_id,to_node_id,directed,length\n", "node_id,x_coord,y_coord,zone_id\n"
	for i := range links {
		link += fmt.Sprintf("%d,%d,%d,0,500\n", i, i, (i+1)%links)
		node += fmt.Sprintf("%d,%d,0,z%d\n", i, 500*i, i)
	}
	var files []*pb.ImportFile
	for name, text := range map[string]string{
		"link.csv": link, "node.csv": node,
		"movement.csv":            "mvmt_id,ib_link_id,ob_link_id\n1,0,1\n",
		"link_tod.csv":            "link_id,time_day,capacity\n2,11111111_0700_0730,900\n",
		"signal_timing_plan.csv":  "timing_plan_id,cycle_length\n1,60\n",
		"signal_timing_phase.csv": "timing_phase_id,timing_plan_id,min_green\n1,1,30\n",
		"signal_phase_mvmt.csv":   "timing_phase_id,mvmt_id\n1,1\n",
		"route.csv":               "link_ids,volume\n0;1,\n",
	} {
		files = append(files, &pb.ImportFile{Name: name, Data: []byte(text)})
	}
	return files
}

type noImportLimit struct{}

func (noImportLimit) Reserve(int64) error { return nil }
func (noImportLimit) Spend(float64) error { return nil }

func importClient(t *testing.T, limits server.Limits) *client.Client {
	pipe := inprocess.Serve(server.New(server.Config{Limits: limits}))
	t.Cleanup(pipe.Close)
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func TestImportComesInPartsThatMergeToTheWhole(t *testing.T) {
	request := &pb.ImportRequest{Files: ringFiles(400), Options: &pb.ImportOptions{PeriodS: 72 * 3600, NetworkFile: "link.csv"}}
	want, _, err := importer.Import(t.Context(), request, noImportLimit{})
	if err != nil || proto.Size(want) <= 4<<20 {
		t.Fatalf("%d bytes, %v", proto.Size(want), err)
	}
	stream, err := pb.NewImportServiceClient(importClient(t, server.Limits{}).Conn()).Import(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	got := &pb.Scenario{}
	for i := 0; ; i++ {
		part, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil || proto.Size(part) > 4<<20 || (part.GetAccount() != nil) != (i == 0) {
			t.Fatalf("part %d has %d bytes: %v", i, proto.Size(part), err)
		}
		proto.Merge(got, part.GetScenario())
	}
	if !proto.Equal(got, want) {
		t.Error("the parts do not merge to the scenario")
	}
}

func TestImportKeepsToTheLimits(t *testing.T) {
	options := &pb.ImportOptions{GeneratePairs: 1 << 30}
	for flag, limits := range map[string]server.Limits{"--max-memory": {MemoryBytes: 32 << 20}, "--max-work": {Work: 1000}} {
		_, _, err := importClient(t, limits).Import(t.Context(), ringFiles(500), options)
		if status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), flag) {
			t.Errorf("got %v, want %s", err, flag)
		}
	}
}
