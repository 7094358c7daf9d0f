package host

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"fmt"
	"net/http"
	"strings"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	"github.com/linkwave/linkwave/internal/tenant"
)

// guard turns credentials into tenants.
type guard struct {
	wantsCertificate bool
	// Looked up by hash, so that the time taken says nothing about a token.
	tenants map[[sha256.Size]byte]string
	log     *zap.Logger
	metrics *metrics
}

func newGuard(access Access, log *zap.Logger, m *metrics) *guard {
	const refusalsLoggedPerSecond = 10 // Strangers must not fill the disk.
	sampled := log.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core {
		if !access.authenticates() {
			return core
		}
		return zapcore.NewSamplerWithOptions(core, time.Second, refusalsLoggedPerSecond, 0)
	}))
	g := &guard{wantsCertificate: access.wantsCertificate(), tenants: map[[sha256.Size]byte]string{}, log: sampled, metrics: m}
	for i, token := range access.Tokens {
		g.tenants[sha256.Sum256([]byte(token))] = fmt.Sprintf("token-%d", i+1)
	}
	return g
}

// identify names the caller by its token, or else by its certificate's subject.
func (g *guard) identify(authorization string, connection *tls.ConnectionState) (name string, err error) {
	if g.wantsCertificate {
		if connection == nil || len(connection.VerifiedChains) == 0 {
			return "", status.Error(codes.Unauthenticated, "this server needs a client certificate")
		}
		leaf := connection.VerifiedChains[0][0]
		name = leaf.Subject.String()
		if name == "" {
			name = fmt.Sprintf("key-%x", sha256.Sum256(leaf.RawSubjectPublicKeyInfo))
		}
	}
	if len(g.tenants) == 0 {
		return name, nil
	}
	scheme, token, _ := strings.Cut(authorization, " ")
	if !strings.EqualFold(scheme, "bearer") {
		return "", status.Error(codes.Unauthenticated, `this server needs a token, as "authorization: Bearer TOKEN"`)
	}
	name, ok := g.tenants[sha256.Sum256([]byte(strings.TrimSpace(token)))]
	if !ok {
		return "", status.Error(codes.Unauthenticated, "this server does not accept that token")
	}
	return name, nil
}

func (g *guard) identifyCall(ctx context.Context) (string, error) {
	var authorization string
	if values := metadata.ValueFromIncomingContext(ctx, "authorization"); len(values) > 0 {
		authorization = values[0]
	}
	var connection *tls.ConnectionState
	if caller, ok := peer.FromContext(ctx); ok {
		if info, ok := caller.AuthInfo.(credentials.TLSInfo); ok {
			connection = &info.State
		}
	}
	return g.identify(authorization, connection)
}

// screen names the tenant, or refuses a stranger, on the call's headers. Middleware
// would run only after a unary request has been read. Health is open to all.
func (g *guard) screen(ctx context.Context, info *tap.Info) (_ context.Context, err error) {
	c := &call{health: strings.HasPrefix(info.FullMethodName, "/"+healthpb.Health_ServiceDesc.ServiceName+"/")}
	if !c.health {
		if c.tenant, err = g.identifyCall(ctx); err != nil {
			g.refused(ctx, info.FullMethodName, err)
			return nil, err
		}
	}
	return context.WithValue(tenant.With(ctx, c.tenant), callKey{}, c), nil
}

func (g *guard) refused(ctx context.Context, method string, err error) {
	const longestMethod = 100
	fields := []zap.Field{zap.String("grpc.method", method[:min(len(method), longestMethod)]), zap.Error(err)}
	if caller, ok := peer.FromContext(ctx); ok {
		fields = append(fields, zap.Stringer("peer.address", caller.Addr))
	}
	g.log.Warn("refused call", fields...)
	if g.metrics != nil {
		g.metrics.refused.Inc()
	}
}

// protect asks web requests for the same credentials as calls.
func (g *guard) protect(handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := g.identify(r.Header.Get("Authorization"), r.TLS); err != nil {
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, status.Convert(err).Message(), http.StatusUnauthorized)
			return
		}
		handler.ServeHTTP(w, r)
	})
}
