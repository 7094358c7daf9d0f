package settings

import (
	"cmp"
	"regexp"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

const (
	// mostBytes is far more than any file of settings needs.
	mostBytes = 1 << 20
	// mostItems bounds what aliases and nesting can make of a small file.
	mostItems = 200000
	mostDepth = 8
)

var yamlPlace = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// readYAML makes a record of each mapping. Its section is the key that it stands under.
func (doc *document) readYAML(f *draft.File, text string) error {
	var root yaml.Node
	if err := yaml.Unmarshal([]byte(text), &root); err != nil {
		at := draft.Where{File: f.Name}
		if place := yamlPlace.FindStringSubmatch(err.Error()); place != nil {
			at.Line, _ = strconv.Atoi(place[1])
		}
		return at.Errorf("not YAML: %.200s", yamlPlace.ReplaceAllString(err.Error(), ""))
	}
	w := &yamlWalk{document: doc, file: f.Name}
	w.walk(&root, "", nil, 0)
	if w.items > mostItems {
		return draft.Where{File: f.Name}.Errorf("the settings are nested over %d deep or have over %d items", mostDepth, mostItems)
	}
	return doc.Budget.Reserve(int64(w.items) * draft.BytesPerRow)
}

type yamlWalk struct {
	*document
	file  string
	items int
}

// visit counts an item, and is false once there are too many.
func (w *yamlWalk) visit(depth int) bool {
	w.items++
	if depth > 3*mostDepth { // a level takes a mapping, a sequence and an alias at most
		w.items += mostItems
	}
	return w.items <= mostItems
}

func (w *yamlWalk) walk(n *yaml.Node, name string, parent *record, depth int) {
	if !w.visit(depth) {
		return
	}
	switch n.Kind {
	case yaml.AliasNode:
		w.walk(n.Alias, name, parent, depth+1)
	case yaml.MappingNode:
		w.fill(w.newRecord(name, draft.Where{File: w.file, Line: n.Line}, parent), n, depth+1)
	case yaml.ScalarNode:
		if parent == nil {
			parent = w.newRecord("", draft.Where{File: w.file, Line: n.Line}, nil)
		}
		if n.ShortTag() != "!!null" {
			parent.add(cmp.Or(name, n.Value), n.Value, n.Line)
		}
	default:
		for _, item := range n.Content {
			w.walk(item, name, parent, depth+1)
		}
	}
}

// fill adds a mapping's own entries, and then those that it merges in with "<<".
func (w *yamlWalk) fill(r *record, n *yaml.Node, depth int) {
	var merged []*yaml.Node
	for i := 0; i+1 < len(n.Content); i += 2 {
		switch key, value := n.Content[i], n.Content[i+1]; {
		case key.ShortTag() != "!!merge":
			w.walk(value, key.Value, r, depth)
		case value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			merged = append(merged, value)
		}
	}
	for _, other := range merged {
		if w.visit(depth) {
			w.fill(r, cmp.Or(other.Alias, other), depth+1)
		}
	}
}
