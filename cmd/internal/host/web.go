package host

import (
	"crypto/tls"
	"net"
	"net/http"
	"net/http/pprof"
	"time"

	"go.uber.org/zap"
)

// serveWeb serves metrics or profiles and returns the address, unless the listener
// is nil. Beyond loopback it uses the TLS and credentials of the gRPC port.
func (h *Host) serveWeb(listener net.Listener, handler http.Handler) string {
	if listener == nil {
		return ""
	}
	if access := h.config.Access; !isLoopback(listener.Addr()) {
		handler = newGuard(access, h.log, nil).protect(handler)
		if access.TLS != nil {
			listener = tls.NewListener(listener, access.TLS)
		}
	}
	web := &http.Server{Handler: handler, ReadHeaderTimeout: handshakeTimeout, IdleTimeout: 5 * time.Minute, ErrorLog: zap.NewStdLog(h.log)}
	h.web = append(h.web, web)
	go func() { h.failure <- web.Serve(listener) }()
	return listener.Addr().String()
}

func pprofHandler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/debug/pprof/", pprof.Index)
	mux.HandleFunc("/debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
	mux.HandleFunc("/debug/pprof/trace", pprof.Trace)
	return mux
}
