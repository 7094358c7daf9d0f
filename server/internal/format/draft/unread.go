package draft

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
)

// Words in the name of a column or setting that may change the result.
var (
	weightyName = regexp.MustCompile(`toll|cost|fare|price|penalty|signal|ctrl|control|cycle|green|offset|` +
		`(^|_)dir($|_)|direct|one_?way|two_?way|bidir|revers|(^|_)(ab|ba)(_|$)|` +
		`(^|_)modes?(_|$)|allow|(^|_)uses?(_|$)|access$|restrict|prohib|(^|_)ban|closed|(^|_)(active|status)|vehicle|agent_type|class|pce|truck|hov|` +
		`time|period|depart|hour|(^|_)(tod|day|date|year|start|end|begin|peak)(_|$)|interval|slice|scenario|fftt|` +
		`(^|_)cap($|_|acity|\d)|lanes|speed|length|dist($|_|ance)|jam|density|volume|demand|trips|(^|_)flow$|factor|scale|unit|zone|centroid|subarea|event|incident`)
	// These describe a result, a static cost function, a label or a source.
	idleName = regexp.MustCompile(`^(ref|obs|osm|q?vdf_(alpha|beta))|(^|_)(name|notes?|comments?|description|color|colour)$|from_biway|emission|` +
		`(assignment|odme|demand)_mode$|output|^(lane|segment)_id$|^super_zone$|^(start|end)_ob_lane$|^ob_lane$|^signal_phase_mvmt_id$|_tod_id$|` +
		`^total_(distance|travel|free)|_od_volume$|^distance_(mile|km)$|_sequence$`)

	weightyFile = regexp.MustCompile(`toll|signal|timing|movement|turn|segment|(^|_)(tod|od|link|node|lane|zone|mode|use)s?(_|$)|demand|trip|matrix|agent|` +
		`vehicle|route|path|settings|config|scenario|incident|work_?zone|closure|period|profile`)
	dataExtensions = strings.Fields(".csv .tsv .txt .dat .tntp .yml .yaml .xml .xlsx .xlsm .zip .gz")
)

// namesOnly are the topics that say how the files were saved, not what the scenario is.
var namesOnly = map[string]bool{"unread_files": true, "unread_columns": true, "encoding": true, "speed_column": true}

// mostNamed keeps the account within one response.
const mostNamed = 300

// Weighty is true of a column's or a setting's name if it may change the result.
func Weighty(name string) bool {
	name = strings.Join(Words(name), "_")
	return weightyName.MatchString(name) && !idleName.MatchString(name)
}

// NoteUnread names what a file holds and no reader used, such as "columns". Those
// that may change the result get a warning.
func (d *Draft) NoteUnread(file, what string, weighty, others []string) {
	if len(weighty) > 0 {
		d.Note(Warning, "unread_data", "%s: %s that were not read and may change the result: %s", file, what, List(weighty, mostNamed))
	}
	if len(others) > 0 {
		d.Note(LeftOut, "unread_columns", "%s: %s that were not read: %s", file, what, List(others, mostNamed))
	}
}

func (d *Draft) noteUnreadColumns(t *table.Table) {
	var weighty, others []string
	for _, u := range t.Unread() {
		if name := fmt.Sprintf("%.60s", u.Name); Weighty(name) && !u.AllZero {
			weighty = append(weighty, name)
		} else {
			others = append(others, name)
		}
	}
	d.NoteUnread(t.Name, "columns", weighty, others)
}

func (d *Draft) noteUnreadFiles() {
	unread := d.Folder.Filter(func(f *File) bool { return !f.Read && !f.broken })
	isWeighty := func(f *File) bool {
		holdsData := slices.Contains(dataExtensions, f.Extension) && !f.IsEmpty() || f.Err != nil
		return holdsData && weightyFile.MatchString(f.Stem) && !f.IsResult()
	}
	if weighty := unread.Filter(isWeighty); len(weighty) > 0 {
		d.Note(Warning, "unread_inputs", "files that were not read and may change the result: %s", List(weighty.labels(), 2*MostFiles))
	}
	if others := append(unread.Filter(func(f *File) bool { return !isWeighty(f) }), d.aside...); len(others) > 0 {
		d.Note(LeftOut, "unread_files", "files that were not read: %s", List(others.labels(), 2*MostFiles))
	}
}
