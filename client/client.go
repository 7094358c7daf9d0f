// Package client calls a Linkwave server from Go.
//
// [Connect] makes a [Client]. [Client.Run] loads one scenario and gathers the
// result, and [Client.Load] streams it. An optimizer opens a [Session] with
// [Client.Iterate] and exchanges matrices. A controller steps a [PausedRun].
//
// Errors from the server are gRPC status errors: status.Code gives the kind, and
// [Faults] lists what is wrong with a request, field by field.
package client

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"math"
	"os"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"

	"github.com/linkwave/linkwave/internal/wire"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Config says how to reach a server. The zero value suits one on this machine.
type Config struct {
	// TLS encrypts the connection; nil means plain text. See [LoadTLS].
	TLS *tls.Config
	// Token is the bearer token sent with every call. Without TLS it can be read
	// on the way.
	Token string
	// Attempts is how often a loading is tried while the server is unreachable or
	// drops it. Zero means 6, over about three seconds.
	Attempts int
	// DialOptions are applied after the client's own.
	DialOptions []grpc.DialOption
}

// Client is a connection to a server, or to a balancer before several. It is
// safe for concurrent use. It never changes a message that it is given.
type Client struct {
	conn     *grpc.ClientConn
	loading  linkwavev1.LoadingServiceClient
	attempts int
	stored   sync.Map // id -> *content
}

const (
	defaultAttempts = 6
	// Flow-control windows hold several of the largest responses, so that the
	// server computes while the client reads.
	streamWindowBytes     = 8 << 20
	connectionWindowBytes = 16 << 20
	bufferBytes           = 256 << 10
)

// Connect makes a client for HOST:PORT or any other gRPC target. The connection
// opens on the first call, and again whenever it breaks.
func Connect(address string, config Config) (*Client, error) {
	transport := insecure.NewCredentials()
	if config.TLS != nil {
		transport = credentials.NewTLS(config.TLS)
	}
	options := []grpc.DialOption{
		grpc.WithTransportCredentials(transport),
		grpc.WithStaticStreamWindowSize(streamWindowBytes),
		grpc.WithStaticConnWindowSize(connectionWindowBytes),
		grpc.WithReadBufferSize(bufferBytes),
		grpc.WithWriteBufferSize(bufferBytes),
		grpc.WithDefaultCallOptions(grpc.MaxCallSendMsgSize(math.MaxInt32), grpc.ForceCodecV2(wire.Codec())),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 30 * time.Second, Timeout: 20 * time.Second}),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: firstRetryDelay / 2, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 10 * time.Second,
		}),
	}
	if config.Token != "" {
		if !isPrintableASCII(config.Token) {
			return nil, errors.New("a token may hold only printable ASCII characters, and no spaces")
		}
		options = append(options, grpc.WithPerRPCCredentials(bearer(config.Token)))
	}
	conn, err := grpc.NewClient(address, append(options, config.DialOptions...)...)
	if err != nil {
		return nil, err
	}
	c := &Client{conn: conn, loading: linkwavev1.NewLoadingServiceClient(conn), attempts: config.Attempts}
	if c.attempts <= 0 {
		c.attempts = defaultAttempts
	}
	return c, nil
}

// Conn returns the connection, for use with the generated stubs.
func (c *Client) Conn() grpc.ClientConnInterface { return c.conn }

// Close ends the connection and all calls on it.
func (c *Client) Close() error {
	c.stored.Clear()
	return c.conn.Close()
}

// LoadTLS reads PEM files into a value for [Config.TLS]. An empty caFile trusts
// the system's authorities. certFile and keyFile identify the client for mutual
// TLS; otherwise leave both empty.
func LoadTLS(caFile, certFile, keyFile string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if caFile != "" {
		authorities, err := os.ReadFile(caFile)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("%s holds no PEM certificate", caFile)
		}
	}
	if (certFile == "") != (keyFile == "") {
		return nil, errors.New("a client certificate and its key go together")
	}
	if certFile != "" {
		certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
		if err != nil {
			return nil, fmt.Errorf("client certificate %s: %w", certFile, err)
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	return config, nil
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

// RequireTransportSecurity is false because loopback needs no TLS, and a proxy may add it.
func (bearer) RequireTransportSecurity() bool { return false }

func isPrintableASCII(text string) bool {
	for _, r := range text {
		if r <= ' ' || r > '~' {
			return false
		}
	}
	return true
}
