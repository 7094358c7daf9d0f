package host

import (
	"net/http"
	"time"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/server"
)

type metrics struct {
	registry *prometheus.Registry
	calls    *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
	refused  prometheus.Counter
}

func newMetrics(s *server.Server) *metrics {
	m := &metrics{
		registry: prometheus.NewRegistry(),
		calls: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "linkwave_calls_total", Help: "Finished calls.",
		}, []string{"service", "method", "code"}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "linkwave_call_duration_seconds", Help: "Wall time of finished calls.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 12),
		}, []string{"service", "method"}),
		refused: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "linkwave_unauthenticated_calls_total", Help: "Calls refused for their credentials.",
		}),
	}
	m.registry.MustRegister(m.calls, m.seconds, m.refused, statsCollector{s},
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

func (m *metrics) finished(meta interceptors.CallMeta, err error, elapsed time.Duration) {
	m.calls.WithLabelValues(meta.Service, meta.Method, status.Code(err).String()).Inc()
	m.seconds.WithLabelValues(meta.Service, meta.Method).Observe(elapsed.Seconds())
}

func (m *metrics) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	return mux
}

// statsCollector reads the server's load once for each scrape.
type statsCollector struct{ server *server.Server }

func (c statsCollector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

func (c statsCollector) Collect(out chan<- prometheus.Metric) {
	const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
	stats := c.server.Stats()
	for _, row := range []struct {
		name  string
		kind  prometheus.ValueType
		value int64
		help  string
	}{
		{"running_requests", gauge, int64(stats.Running), "Requests computing."},
		{"queued_requests", gauge, int64(stats.Queued), "Requests waiting to compute."},
		{"runs", gauge, int64(stats.Runs), "Runs held."},
		{"watchers", gauge, int64(stats.Watchers), "Watchers connected."},
		{"stored_items", gauge, int64(stats.StoredItems), "Networks and route sets stored."},
		{"stored_bytes", gauge, stats.StoredBytes, "Memory of stored items and finished runs that are not in use."},
		{"reserved_bytes", gauge, stats.MemoryBytes, "Memory reserved for requests, runs and stored items."},
		{"memory_limit_bytes", gauge, c.server.Limits().MemoryBytes, "The most memory that can be reserved."},
		{"loadings_total", counter, stats.Loadings, "Loadings finished."},
		{"evictions_total", counter, stats.Evictions, "Items dropped for room or for being idle."},
	} {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("linkwave_"+row.name, row.help, nil, nil), row.kind, float64(row.value))
	}
}
