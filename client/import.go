package client

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Import turns the files of a TNTP or GMNS network into a scenario. The account says
// what was assumed, repaired and left out. Options may be nil.
func (c *Client) Import(ctx context.Context, files []*linkwavev1.ImportFile, options *linkwavev1.ImportOptions) (*linkwavev1.Scenario, *linkwavev1.ImportAccount, error) {
	var scenario *linkwavev1.Scenario
	var account *linkwavev1.ImportAccount
	err := c.retry(ctx, func() error {
		scenario, account = &linkwavev1.Scenario{}, nil
		stream, err := linkwavev1.NewImportServiceClient(c.conn).Import(ctx, &linkwavev1.ImportRequest{Files: files, Options: options})
		if err != nil {
			return err
		}
		return receiveAll(stream.Recv, func(response *linkwavev1.ImportResponse) error {
			if response.GetAccount() != nil {
				account = response.GetAccount()
			}
			proto.Merge(scenario, response.GetScenario())
			return nil
		})
	})
	if err == nil && account == nil {
		err = unexpectedEnd(io.EOF)
	}
	if err != nil {
		return nil, nil, err
	}
	return scenario, account, nil
}

var (
	networkFiles = regexp.MustCompile(`(?i)^[^.~].*\.(tntp|csv|tsv|txt|dat)$|^([^.~].*)?(node|coord).*\.geojson$`)
	// Other programs leave results in the same folder, often far larger than the network.
	resultFiles = regexp.MustCompile(`(?i)performance|trajector|accessibility|_flow\.tntp$`)
)

// ImportFolder is [Client.Import] for a folder on this machine. It sends the folder's
// tables and TNTP files, without other programs' results, and any that options name.
func (c *Client) ImportFolder(ctx context.Context, folder string, options *linkwavev1.ImportOptions) (*linkwavev1.Scenario, *linkwavev1.ImportAccount, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, nil, err
	}
	named := append([]string{options.GetNetworkFile()}, options.GetDemandFiles()...)
	var files []*linkwavev1.ImportFile
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(folder, entry.Name())
		wanted := networkFiles.MatchString(name) && !resultFiles.MatchString(name) ||
			slices.ContainsFunc(named, func(n string) bool { return strings.EqualFold(filepath.Base(n), name) })
		if info, err := os.Stat(path); !wanted || err == nil && !info.Mode().IsRegular() {
			continue
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, nil, err
		}
		files = append(files, &linkwavev1.ImportFile{Name: strings.ToValidUTF8(name, "_"), Data: data})
	}
	return c.Import(ctx, files, options)
}
