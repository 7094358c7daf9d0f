package counts

import (
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

var (
	linkNames = []string{"link", "link_id", "edge", "edge_id", "road_link_id", "id"}
	// SUMO's tools write interval_nVehContrib and edge_left.
	countNames = []string{
		"count", "count_veh", "counts", "vehicles", "volume", "volume_veh", "observed", "obs_count", "obs_volume",
		"interval_nVehContrib", "nVehContrib", "edge_left",
	}
)

// Links are the counts in a file, in its order.
type Links struct {
	Counts []*pb.LinkCount
	Lines  []int // of each count, to name one that does not fit a scenario
	Notes  []string
}

// ReadLinks reads a table of the vehicles that left links in periods. A row with a
// blank count is left out, and the rows of a link's lanes are added up.
func ReadLinks(name string, data []byte, options Options) (Links, error) {
	f, err := open(name, data, options, linkNames, countNames)
	if err != nil {
		return Links{}, err
	}
	link, count, lane, when := f.Column(linkNames...), f.Column(countNames...), f.Column("lane", "lane_id", "lane_num"), f.findPeriods()
	var rows []countRow
	var blank []int
	for row := range f.dataRows(link) {
		vehicles, given := row.OptionalNumber(count)
		switch {
		case !given:
			blank = append(blank, row.Line)
		case vehicles < 0 || vehicles > largest:
			row.Fail("the count must be from 0 to %g, not %g; leave it blank where there is no reading", largest, vehicles)
		default:
			rows = append(rows, countRow{row.Line, row.ID(link), row.OptionalID(lane), vehicles})
			when.read(row)
		}
	}
	if err := f.Err(); err != nil {
		return Links{}, err
	}
	if rows == nil {
		return Links{}, f.errorf(0, "the file has no counts")
	}
	periods, err := f.countPeriods(when, rows)
	if err != nil {
		return Links{}, err
	}
	links, err := f.addUpLanes(rows, periods)
	if err != nil {
		return Links{}, err
	}
	f.noteBlank(blank, "count")
	f.noteUnread()
	links.Notes = f.notes
	return links, nil
}

type countRow struct {
	line       int
	link, lane string
	vehicles   float64
}

// countPeriods gives every row a period of some length.
func (f *file) countPeriods(when *periodColumns, rows []countRow) ([]period, error) {
	periods, err := f.periods(when, len(rows))
	if err != nil {
		return nil, err
	}
	if when.starts != nil && when.ends == nil {
		byLink, length := map[string][]float64{}, largest
		for i, p := range periods {
			byLink[rows[i].link] = append(byLink[rows[i].link], p.start)
		}
		for _, starts := range byLink {
			length = slices.Min(append(steps(starts), length))
		}
		if length == largest {
			return nil, f.errorf(0, "the header needs a column end_s, as no link has two times to tell the periods' length")
		}
		f.note("there is no column end_s, so each count was taken to start at its %.40q and to last %g s", f.Header[when.start], length)
		for i := range periods {
			periods[i].end += length
		}
	}
	if i := slices.IndexFunc(periods, func(p period) bool { return p.end <= p.start }); i >= 0 {
		return nil, f.errorf(rows[i].line, "the period must end after it starts")
	}
	return periods, nil
}

// addUpLanes makes one count of each link and period.
func (f *file) addUpLanes(rows []countRow, periods []period) (Links, error) {
	type key struct {
		link, lane string
		period
	}
	var links Links
	seen, sums := map[key]countRow{}, map[key]*pb.LinkCount{}
	repeats, lanes := 0, 0
	for i, row := range rows {
		ofLane, ofLink := key{row.link, row.lane, periods[i]}, key{link: row.link, period: periods[i]}
		earlier, repeated := seen[ofLane]
		switch {
		case repeated && earlier.vehicles != row.vehicles:
			return Links{}, f.errorf(row.line, "link %.40q has a count of %g for this period, but one of %g on line %d: give one count for each link and period",
				row.link, row.vehicles, earlier.vehicles, earlier.line)
		case repeated:
			repeats++
			continue
		case sums[ofLink] != nil:
			lanes++
		default:
			sums[ofLink] = &pb.LinkCount{Link: row.link, StartS: periods[i].start, EndS: periods[i].end}
			links.Counts, links.Lines = append(links.Counts, sums[ofLink]), append(links.Lines, row.line)
		}
		seen[ofLane] = row
		sums[ofLink].CountVeh += row.vehicles
	}
	if repeats > 0 {
		f.note("rows that repeat another's link, period and count were read once: %d", repeats)
	}
	if lanes > 0 {
		f.note("the counts of each link's lanes were added up")
	}
	return links, nil
}

func (f *file) noteBlank(lines []int, what string) {
	if lines != nil {
		f.note("rows without a %s were left out: %d, the first on line %d", what, len(lines), lines[0])
	}
}
