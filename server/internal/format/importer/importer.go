// Package importer finds the format of a folder of files, and has its reader turn them
// into a scenario, with an account of what was assumed, repaired and left out.
package importer

import (
	"context"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/format/draft"
	"github.com/linkwave/linkwave/server/internal/format/gmns"
	"github.com/linkwave/linkwave/server/internal/format/sumo"
	"github.com/linkwave/linkwave/server/internal/format/tntp"
)

// Import reads a request's files. A fault in them or in the options is an
// INVALID_ARGUMENT status.
func Import(ctx context.Context, request *pb.ImportRequest, budget draft.Budget) (*pb.Scenario, *pb.ImportAccount, error) {
	d, err := draft.New(ctx, request, budget)
	if err != nil {
		return nil, nil, err
	}
	if err := read(d); err != nil {
		return nil, nil, d.Status(err)
	}
	scenario, account, err := d.Finish()
	return scenario, account, d.Status(err)
}

func read(d *draft.Draft) error {
	all := networks(d.Folder)
	network, err := chooseNetwork(d, all.Nearest())
	if err != nil {
		return err
	}
	d.Focus(network, all)
	if sumo.IsNetwork(network) {
		d.Format = "SUMO"
		return sumo.Read(d, network)
	}
	if network.IsTNTP() {
		d.Format = "TNTP"
		return tntp.Read(d, network)
	}
	d.Format = "GMNS"
	return gmns.Read(d, network)
}

// networks returns the files that are named as files of links.
func networks(folder draft.Folder) draft.Folder {
	found := folder.Filter(func(f *draft.File) bool {
		return f.IsTNTP() && f.HasWord("net", "network") && !f.HasWord("trips", "node", "nodes", "flow", "toll")
	})
	found = append(found, folder.Tables("link")...)
	found = append(found, sumo.Networks(folder)...)
	if len(found) == 0 {
		return folder.Tables("edge")
	}
	return found
}

func chooseNetwork(d *draft.Draft, found draft.Folder) (*draft.File, error) {
	if name := d.Options.NetworkFile; name != "" {
		if f := d.Folder.Named(name); f != nil {
			return f, nil
		}
		return nil, faults.One("options.network_file", "no file is named %s; the files are %s", faults.Quote(name), d.Folder.Names())
	}
	switch len(found) {
	case 0:
		if f := draft.First(d.Folder.Filter(func(f *draft.File) bool { return f.Err != nil })); f != nil {
			return nil, draft.Where{File: f.Name}.Errorf("%v; no other file holds a network", f.Err)
		}
		return nil, faults.One("files", "found no network: TNTP needs NAME_net.tntp, GMNS link.csv and SUMO netconvert's net.xml, or name one with --network-file; the files are %s",
			d.Folder.Names())
	case 1:
		return found[0], nil
	}
	return nil, faults.One("files", "found several networks (%s): choose one with --network-file", found.Names())
}
