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

// Import turns the files of a TNTP, GMNS or SUMO network into a scenario. The account says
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

// What to send of a folder. Other programs leave results and archives in it, often far
// larger than the network.
var (
	textFiles    = regexp.MustCompile(`(?i)\.(tntp|csv|tsv|txt|dat|ya?ml)$|(node|coord).*\.geojson$`)
	resultFiles  = regexp.MustCompile(`(?i)performance|trajector|accessibility|_flow\.tntp$|fcd|tripinfo|netstate|\.osm(\.xml)?(\.gz)?$`)
	plainNetwork = regexp.MustCompile(`(?i)^([^.~].*_)?links?\.(csv|tsv|txt)$|^[^.~].*net.*\.tntp$`)
	sumoFiles    = regexp.MustCompile(`(?i)\.(xml|sumocfg|fma|od|mtx)$`)
	packedFiles  = regexp.MustCompile(`(?i)\.(zip|gz|tgz|tar|xlsx|xlsm)$`)
	inputNames   = regexp.MustCompile(`(?i)link|node|zone|demand|trip|matrix|agent|vehicle|route|path|movement|signal|lane|geometry|config|settings|type|(^|[^a-z])(od|use)([^a-z]|$)`)
)

const mostImportFiles = 1000

// ImportFolder is [Client.Import] for a folder on this machine, or for one archive,
// workbook, SUMO network or SUMO configuration. It sends the files that may be input and any that options name. Of the rest
// it sends the names, for the account.
func (c *Client) ImportFolder(ctx context.Context, folder string, options *linkwavev1.ImportOptions) (*linkwavev1.Scenario, *linkwavev1.ImportAccount, error) {
	files, err := readFolder(folder, append([]string{options.GetNetworkFile()}, options.GetDemandFiles()...))
	if err != nil {
		return nil, nil, err
	}
	return c.Import(ctx, files, options)
}

func readFolder(folder string, named []string) ([]*linkwavev1.ImportFile, error) {
	if info, err := os.Stat(folder); err == nil && info.Mode().IsRegular() {
		if strings.EqualFold(filepath.Ext(folder), ".sumocfg") {
			return readConfigured(folder, named)
		}
		file, err := readImportFile(folder)
		return []*linkwavev1.ImportFile{file}, err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	isPlain := named[0] == "" && slices.ContainsFunc(entries, func(e os.DirEntry) bool { return plainNetwork.MatchString(e.Name()) })
	var files []*linkwavev1.ImportFile
	var unsent []string
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(folder, entry.Name())
		isNamed := slices.ContainsFunc(named, func(n string) bool { return strings.EqualFold(filepath.Base(n), name) })
		mayBeInput := textFiles.MatchString(name) || sumoFiles.MatchString(name) && !isPlain ||
			packedFiles.MatchString(name) && (!isPlain || inputNames.MatchString(name))
		switch info, err := os.Stat(path); {
		case !isNamed && strings.ContainsAny(name[:1], ".~"):
		case err == nil && info.IsDir():
			unsent = append(unsent, strings.ToValidUTF8(name, "_")+"/")
		case err == nil && !info.Mode().IsRegular():
		case isNamed || mayBeInput && !resultFiles.MatchString(name):
			file, err := readImportFile(path)
			if err != nil {
				return nil, err
			}
			files = append(files, file)
		default:
			unsent = append(unsent, strings.ToValidUTF8(name, "_"))
		}
	}
	for _, name := range unsent {
		if len(files) < mostImportFiles && !slices.ContainsFunc(files, func(f *linkwavev1.ImportFile) bool { return strings.EqualFold(f.GetName(), name) }) {
			files = append(files, &linkwavev1.ImportFile{Name: name})
		}
	}
	return files, nil
}

func readImportFile(path string) (*linkwavev1.ImportFile, error) {
	data, err := os.ReadFile(path)
	return &linkwavev1.ImportFile{Name: strings.ToValidUTF8(filepath.Base(path), "_"), Data: data}, err
}
