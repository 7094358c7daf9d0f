// Package export writes a loading's results as tables, in CSV or Parquet, and its
// links as GeoJSON.
package export

import (
	"iter"

	"github.com/linkwave/linkwave/server/internal/outcome"
)

// A LinkRow is one link in one report interval. States are those at its end.
type LinkRow struct {
	LinkID        string  `parquet:"link_id,dict"`
	SourceID      string  `parquet:"source_id,dict"`
	FromNode      string  `parquet:"from_node,dict"`
	ToNode        string  `parquet:"to_node,dict"`
	Start         float64 `parquet:"start_s"`
	End           float64 `parquet:"end_s"`
	Inflow        float64 `parquet:"inflow_vps"`
	Outflow       float64 `parquet:"outflow_vps"`
	CumulativeIn  float64 `parquet:"cumulative_in_veh"`
	CumulativeOut float64 `parquet:"cumulative_out_veh"`
	Queue         float64 `parquet:"queue_veh"`
	OnLink        float64 `parquet:"on_link_veh"`
	Waiting       float64 `parquet:"waiting_veh"`
	Density       float64 `parquet:"density_vpm"`
	Speed         float64 `parquet:"speed_mps"`
	Delay         float64 `parquet:"delay_veh_s"`
	// The API's delay_veh_s is since time 0, and Delay is not. These two say which they are.
	IntervalDelay      float64 `parquet:"interval_delay_veh_s"`
	CumulativeDelay    float64 `parquet:"cumulative_delay_veh_s"`
	Distance           float64 `parquet:"interval_distance_veh_m"`
	VolumeOverCapacity float64 `parquet:"volume_over_capacity"`
}

// Links yields each link's intervals, link after link.
func Links(l *outcome.Loading) iter.Seq[LinkRow] {
	times := l.Result.TimesS
	return func(yield func(LinkRow) bool) {
		for i := range l.Network.Links {
			link := l.Link(i)
			s := link.States
			for at := 1; at < len(times); at++ {
				delay := s.DelayVehS[at] - s.DelayVehS[at-1]
				if !yield(LinkRow{
					LinkID: link.Id, SourceID: outcome.SourceID(link.Link),
					FromNode: link.FromNode, ToNode: link.ToNode,
					Start: times[at-1], End: times[at],
					Inflow: rate(s.CumulativeInVeh, times, at), Outflow: rate(s.CumulativeOutVeh, times, at),
					CumulativeIn: s.CumulativeInVeh[at], CumulativeOut: s.CumulativeOutVeh[at],
					Queue: s.QueueVeh[at], OnLink: s.OnLinkVeh[at], Waiting: s.WaitingVeh[at],
					Density: link.Density(at), Speed: link.Speed(at-1, at),
					Delay: delay, IntervalDelay: delay, CumulativeDelay: s.DelayVehS[at],
					Distance: link.Distance(at-1, at), VolumeOverCapacity: link.VolumeOverCapacity(at-1, at),
				}) {
					return
				}
			}
		}
	}
}

// A LinkClassRow is one vehicle class's part of a LinkRow.
type LinkClassRow struct {
	LinkID        string  `parquet:"link_id,dict"`
	SourceID      string  `parquet:"source_id,dict"`
	Class         string  `parquet:"vehicle_class,dict"`
	Start         float64 `parquet:"start_s"`
	End           float64 `parquet:"end_s"`
	Inflow        float64 `parquet:"inflow_vps"`
	Outflow       float64 `parquet:"outflow_vps"`
	CumulativeIn  float64 `parquet:"cumulative_in_veh"`
	CumulativeOut float64 `parquet:"cumulative_out_veh"`
	Queue         float64 `parquet:"queue_veh"`
}

// LinkClasses yields each class's intervals, link after link.
func LinkClasses(l *outcome.Loading) iter.Seq[LinkClassRow] {
	times := l.Result.TimesS
	return func(yield func(LinkClassRow) bool) {
		for i, link := range l.Network.Links {
			for class, s := range l.Result.Links[i].Classes {
				for at := 1; at < len(times); at++ {
					if !yield(LinkClassRow{
						LinkID: link.Id, SourceID: outcome.SourceID(link), Class: l.ClassID(class),
						Start: times[at-1], End: times[at],
						Inflow: rate(s.CumulativeInVeh, times, at), Outflow: rate(s.CumulativeOutVeh, times, at),
						CumulativeIn: s.CumulativeInVeh[at], CumulativeOut: s.CumulativeOutVeh[at],
						Queue: s.QueueVeh[at],
					}) {
						return
					}
				}
			}
		}
	}
}

// rate returns a count's mean growth in the interval that ends at an index.
func rate(counts, times []float64, at int) float64 {
	return (counts[at] - counts[at-1]) / (times[at] - times[at-1])
}

// A RouteRow is one route in one demand interval.
type RouteRow struct {
	RouteID     string  `parquet:"route_id,dict"`
	Origin      string  `parquet:"origin,dict"`
	Destination string  `parquet:"destination,dict"`
	Class       string  `parquet:"vehicle_class,dict"`
	Start       float64 `parquet:"start_s"`
	End         float64 `parquet:"end_s"`
	Rate        float64 `parquet:"rate_vps"`
	TravelTime  float64 `parquet:"travel_time_s"`
	Estimated   bool    `parquet:"estimated"`
	FreeTime    float64 `parquet:"free_flow_time_s"`
	Length      float64 `parquet:"length_m"`
}

// Routes yields each route's intervals, route after route.
func Routes(l *outcome.Loading) iter.Seq[RouteRow] {
	return func(yield func(RouteRow) bool) {
		for i, route := range l.Routes {
			row := RouteRow{RouteID: route.ID, Origin: route.Origin, Destination: route.Destination, Class: l.ClassID(route.Class)}
			row.Length, row.FreeTime = l.Extent(route)
			estimated := l.Result.Routes[i].EstimatedIntervals // rising
			for interval, time := range l.Result.Routes[i].TravelTimesS {
				row.Start, row.End = float64(interval)*l.DemandInterval, float64(interval+1)*l.DemandInterval
				row.Rate, row.TravelTime = route.Rate(interval), time
				row.Estimated = len(estimated) > 0 && int(estimated[0]) == interval
				if row.Estimated {
					estimated = estimated[1:]
				}
				if !yield(row) {
					return
				}
			}
		}
	}
}
