package docs

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func definedTests(t *testing.T) map[string]bool {
	defined, definition := map[string]bool{}, regexp.MustCompile(`(?m)^(?:func|def) ([Tt]est\w+)\(`)
	err := filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && path != ".." && (name[0] == '.' || name == "node_modules") {
			return fs.SkipDir
		}
		if !strings.HasSuffix(name, "_test.go") && (!strings.HasPrefix(name, "test_") || !strings.HasSuffix(name, ".py")) {
			return nil
		}
		source, err := os.ReadFile(path)
		for _, match := range definition.FindAllSubmatch(source, -1) {
			defined[string(match[1])] = true
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return defined
}

func TestEveryFileAndTestInTheTableOfPapersExists(t *testing.T) {
	page, err := os.ReadFile("papers.md")
	if err != nil {
		t.Fatal(err)
	}
	defined, quoted := definedTests(t), regexp.MustCompile("`([^`]+)`")
	_, table, found := strings.Cut(string(page), "| Code | Test |\n|---|---|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	if !found {
		t.Fatal("the table is missing")
	}
	for row := range strings.Lines(table) {
		cells := strings.Split(row, "|")
		files, tests := quoted.FindAllStringSubmatch(cells[3], -1), quoted.FindAllStringSubmatch(cells[4], -1)
		if len(files) == 0 || len(tests) == 0 {
			t.Errorf("%s: needs both code and a test", cells[2])
		}
		for _, file := range files {
			if _, err := os.Stat(filepath.Join("..", file[1])); err != nil {
				t.Error(err)
			}
		}
		for _, test := range tests {
			if !defined[test[1]] {
				t.Errorf("there is no test %s", test[1])
			}
		}
	}
}
