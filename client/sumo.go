package client

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

var (
	sumoFileList = regexp.MustCompile(`<(?:net-file|route-files|additional-files)\s+v(?:alue)?\s*=\s*["']([^"']*)`)
	xmlComment   = regexp.MustCompile(`(?s)<!--.*?-->`)
)

// readConfigured returns a SUMO configuration, the files that it lists wherever they lie,
// and those that options name. The server says which are missing.
func readConfigured(path string, named []string) ([]*linkwavev1.ImportFile, error) {
	configuration, err := readImportFile(path)
	if err != nil {
		return nil, err
	}
	for _, list := range sumoFileList.FindAllSubmatch(xmlComment.ReplaceAll(configuration.GetData(), nil), -1) {
		for name := range strings.SplitSeq(string(list[1]), ",") {
			named = append(named, strings.ReplaceAll(strings.TrimSpace(name), `\`, "/"))
		}
	}
	files, paths := []*linkwavev1.ImportFile{configuration}, []string{path}
	for _, name := range named {
		if !filepath.IsAbs(name) {
			name = filepath.Join(filepath.Dir(path), name)
		}
		// A stranger's configuration must not get other kinds of file sent to a server.
		isInput := sumoFiles.MatchString(strings.TrimSuffix(name, ".gz"))
		if info, err := os.Stat(name); !isInput || err != nil || !info.Mode().IsRegular() || slices.Contains(paths, name) {
			continue
		}
		file, err := readImportFile(name)
		if err != nil {
			return nil, err
		}
		files, paths = append(files, file), append(paths, name)
	}
	return files, nil
}
