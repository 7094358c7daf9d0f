package docs

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/linkwave/linkwave/"

// layers lists the top-level folders from the bottom up, as development.md does.
// A folder imports only from the layers below its own.
var layers = [][]string{
	{"proto", "junction"},
	{"internal"},
	{"ltm", "client"},
	{"server"},
	{"cmd", "bench", "examples", "docs", "compatibility"},
}

func layerOf(folder string) int {
	return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, folder) })
}

// importsOf returns the top-level folders that a Go file imports, and its package.
func importsOf(t *testing.T, path string) (folders []string, name string) {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), "../"+path, nil, parser.ImportsOnly)
	if err != nil {
		t.Fatal(err)
	}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		if inside, ok := strings.CutPrefix(imported, module); ok {
			folder, _, _ := strings.Cut(inside, "/")
			folders = append(folders, folder)
		}
	}
	return folders, file.Name.Name
}

func TestImportsBetweenTopLevelFoldersRunOneWay(t *testing.T) {
	err := fs.WalkDir(os.DirFS(".."), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata" || entry.Name() == "node_modules"):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go"):
			return nil
		}
		from, _, _ := strings.Cut(path, "/")
		folders, name := importsOf(t, path)
		for _, to := range folders {
			// The client's tests, in packages of their own, need a server to call.
			needsServer := from == "client" && to == "server" && strings.HasSuffix(name, "_test")
			if to != from && !needsServer && layerOf(to) >= layerOf(from) {
				t.Errorf("%s imports from %s, which is not in a layer below %s", path, to, from)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
