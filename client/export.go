package client

import (
	"context"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// ExportOptions choose the files of an export, and what else its loading returns.
type ExportOptions struct {
	// Files lists the files wanted. Empty means the report.
	Files []linkwavev1.FileKind
	// Report adds to the report: a baseline to compare with, observed counts, an
	// assignment or routes. It may be nil.
	Report *linkwavev1.ReportOptions
	// RunOptions are as for [Client.Run], except that nil Outputs means only the summary.
	RunOptions
}

// ExportedFile is a file that is arriving from the server.
type ExportedFile struct {
	Kind linkwavev1.FileKind
	// Name is the file's usual name, such as links.csv.
	Name string
	// Notices say what the file's reader should know.
	Notices []string

	part   *linkwavev1.FilePart // its data is what is still unread
	stream grpc.ServerStreamingClient[linkwavev1.ExportResponse]
}

// Read reads the file's content. It returns io.EOF only if the file came whole.
func (f *ExportedFile) Read(p []byte) (int, error) {
	for len(f.part.GetData()) == 0 {
		if !f.part.GetMore() {
			return 0, io.EOF
		}
		part, err := receiveFilePart(f.stream)
		if err != nil {
			return 0, err
		}
		f.part = part
	}
	n := copy(p, f.part.Data)
	f.part.Data = f.part.Data[n:]
	return n, nil
}

// Export loads a scenario once, calls save with each file in the order asked for,
// and returns the loading's result. A file can be read only until save returns.
// The call is tried again while the server is unreachable, but not once it has answered.
func (c *Client) Export(ctx context.Context, scenario *linkwavev1.Scenario, options ExportOptions, save func(*ExportedFile) error) (*linkwavev1.Result, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	u := c.newUpload(scenario)
	var stream grpc.ServerStreamingClient[linkwavev1.ExportResponse]
	var response *linkwavev1.ExportResponse
	start := func(scenario *linkwavev1.Scenario, report *linkwavev1.ReportOptions) (err error) {
		request := &linkwavev1.ExportRequest{Scenario: scenario, Files: options.Files, Report: report, Outputs: options.outputs()}
		if stream, err = linkwavev1.NewExportServiceClient(c.conn).Export(ctx, request); err == nil {
			response, err = stream.Recv()
		}
		return unexpectedEnd(err)
	}
	baseline := c.newUpload(options.Report.GetBaseline())
	withBaseline := func(scenario *linkwavev1.Scenario) error {
		if baseline.scenario == nil {
			return start(scenario, options.Report)
		}
		report := shallowCopy(options.Report)
		return c.send(ctx, baseline, func(sent *linkwavev1.Scenario) error {
			report.Baseline = sent
			return start(scenario, report)
		})
	}
	if err := c.retry(ctx, func() error { return c.send(ctx, u, withBaseline) }); err != nil {
		return nil, err
	}
	gathered := newGatherer(u.network, options.RunOptions)
	for {
		err := gathered.add(response.GetOutput())
		if err != nil {
			return nil, err
		}
		if response.GetOutput().GetSummary() != nil {
			break
		}
		if response, err = stream.Recv(); err != nil {
			return nil, unexpectedEnd(err)
		}
	}
	for range max(1, len(options.Files)) {
		if err := receiveFile(stream, save); err != nil {
			return nil, err
		}
	}
	_, _ = stream.Recv() // Await the call's end, so that the server has let go of the run.
	return gathered.finish(), nil
}

func receiveFile(stream grpc.ServerStreamingClient[linkwavev1.ExportResponse], save func(*ExportedFile) error) error {
	part, err := receiveFilePart(stream)
	if err != nil {
		return err
	}
	file := &ExportedFile{Kind: part.GetKind(), Name: part.GetName(), Notices: part.GetNotices(), part: part, stream: stream}
	if err := save(file); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, file)
	return err
}

func receiveFilePart(stream grpc.ServerStreamingClient[linkwavev1.ExportResponse]) (*linkwavev1.FilePart, error) {
	response, err := stream.Recv()
	if err != nil {
		return nil, unexpectedEnd(err)
	}
	if response.GetFile() == nil {
		return nil, status.Error(codes.Internal, "the server sent something else where a part of a file was due")
	}
	return response.GetFile(), nil
}
