package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func mustRead(t *testing.T, text string) *Table {
	t.Helper()
	table, err := Read("f.csv", []byte(text), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func TestNamesCutToTenLetters(t *testing.T) {
	table := mustRead(t, "FROM_NODE_,allowed_us,free_speed,link_type_,link_type,facility_t,facility_type\n")
	for name, want := range map[string]Column{
		"from_node_id": 0, "allowed_uses": 1, "free_speed_kmh": Absent, "link_type_name": 3, "link_type": 4, "facility_type": 6,
	} {
		if got := table.Column(name); got != want {
			t.Errorf("%s is column %d, want %d", name, got, want)
		}
	}
}

func TestUnitsInCells(t *testing.T) {
	table := mustRead(t, "id;speed\na;25 mph\nb;1,5km/h\nc;1e3\nd;\ne;1.250 m\nf;about 3 mph\n")
	var got []string
	for row := range table.Rows() {
		value, unit, given := row.Measure(1)
		got = append(got, fmt.Sprintf("%v %q %v", value, unit, given))
	}
	want := []string{`25 "mph" true`, `1.5 "km/h" true`, `1000 "" true`, `0 "" false`, `1250 "m" true`}
	if !slices.Equal(got[:5], want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if err := table.Err(); err == nil || !strings.Contains(err.Error(), `line 7: speed "about 3 mph" is not`) {
		t.Errorf("got %v", err)
	}
}

func TestUnreadListsColumnsWithData(t *testing.T) {
	table := mustRead(t, ",id,id,toll,empty,mode,known\n0,a,a,0,,car,1\n# note\n1,b,b,0.0,NULL,car,2\n")
	id, mode := table.Column("id"), table.Column("mode")
	table.Ignore(table.Column("known"), Absent)
	for row := range table.Rows() {
		row.ID(id)
		row.Peek(mode)
	}
	want := []Unread{
		{Column: 0, Name: "column 1", Example: "0", Varies: true},
		{Column: 3, Name: "toll", Example: "0", Varies: true, AllZero: true},
		{Column: 5, Name: "mode", Example: "car"},
	}
	if got := table.Unread(); !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
