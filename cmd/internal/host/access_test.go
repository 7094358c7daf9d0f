package host

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
)

const (
	firstToken  = "first-s3cret"
	secondToken = "second-s3cret"
	wrongToken  = "wrong-s3cret"
)

// callEmpty sends one empty message to a method of any kind and awaits one answer.
func callEmpty(ctx context.Context, c *client.Client, method string) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := c.Conn().NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method)
	if err != nil {
		return err
	}
	_ = stream.SendMsg(&emptypb.Empty{}) // RecvMsg reports any failure.
	_ = stream.CloseSend()
	return stream.RecvMsg(&emptypb.Empty{})
}

// allMethods lists what is registered, and what the Linkwave descriptors declare.
func allMethods(h *Host) []string {
	var methods []string
	for service, info := range h.grpc.GetServiceInfo() {
		for _, method := range info.Methods {
			methods = append(methods, "/"+service+"/"+method.Name)
		}
	}
	protoregistry.GlobalFiles.RangeFilesByPackage("linkwave.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			service := file.Services().Get(i)
			for j := range service.Methods().Len() {
				methods = append(methods, "/"+string(service.FullName())+"/"+string(service.Methods().Get(j).Name()))
			}
		}
		return true
	})
	slices.Sort(methods)
	return slices.Compact(methods)
}

func checkOnlyHealthIsOpen(t *testing.T, h *Host, stranger, member *client.Client) {
	t.Helper()
	methods := allMethods(h)
	for _, known := range []string{
		"/linkwave.v1.LoadingService/Load", "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo", "/grpc.health.v1.Health/Check",
	} {
		if !slices.Contains(methods, known) {
			t.Fatalf("the walk misses %s", known)
		}
	}
	for _, method := range methods {
		want := codes.Unauthenticated
		if strings.HasPrefix(method, "/grpc.health.v1.Health/") {
			want = codes.OK
		}
		if err := callEmpty(t.Context(), stranger, method); status.Code(err) != want {
			t.Errorf("%s without credentials: got %v, want %v", method, err, want)
		}
		if err := callEmpty(t.Context(), member, method); status.Code(err) == codes.Unauthenticated || status.Code(err) == codes.Unavailable {
			t.Errorf("%s with credentials: %v", method, err)
		}
	}
}

func TestEveryMethodButHealthNeedsATokenAndNoTokenIsLogged(t *testing.T) {
	h, stop := start(t, Config{Access: Access{Tokens: []string{firstToken, secondToken}}})
	member := connect(t, h.Address, client.Config{Token: secondToken})
	for _, token := range []string{wrongToken, "", firstToken[:len(firstToken)-1]} {
		checkOnlyHealthIsOpen(t, h, connect(t, h.Address, client.Config{Token: token}), member)
	}
	log := stop()
	if !strings.Contains(log, `"tenant":"token-2"`) || !strings.Contains(log, "refused call") {
		t.Errorf("the log lacks the calls:\n%s", log)
	}
	if strings.Contains(log, "s3cre") {
		t.Errorf("a token is in the log:\n%s", log)
	}
}

func checkRunsArePrivate(t *testing.T, owner, other *client.Client) {
	t.Helper()
	if _, err := owner.CreateRun(t.Context(), fixture.Bottleneck()); err != nil {
		t.Fatal(err)
	}
	for c, want := range map[*client.Client]int{owner: 1, other: 0} {
		if runs, err := c.ListRuns(t.Context()); err != nil || len(runs) != want {
			t.Errorf("got %d runs, want %d: %v", len(runs), want, err)
		}
	}
}

func TestEachTokenSeesOnlyItsOwnRuns(t *testing.T) {
	h, _ := start(t, Config{Access: Access{Tokens: []string{firstToken, secondToken}}})
	checkRunsArePrivate(t, connect(t, h.Address, client.Config{Token: firstToken}), connect(t, h.Address, client.Config{Token: secondToken}))
}

func startTLS(t *testing.T, authority *fixture.Authority, clientCAFile string) *Host {
	t.Helper()
	cert, key := authority.Issue(t, "server")
	config, err := LoadTLS(cert, key, clientCAFile)
	if err != nil {
		t.Fatal(err)
	}
	h, _ := start(t, Config{Access: Access{TLS: config}})
	return h
}

// connectTLS presents a certificate from issuer, unless that is nil.
func connectTLS(t *testing.T, h *Host, trusted, issuer *fixture.Authority, name string) *client.Client {
	t.Helper()
	var cert, key string
	if issuer != nil {
		cert, key = issuer.Issue(t, name)
	}
	config, err := client.LoadTLS(trusted.File, cert, key)
	if err != nil {
		t.Fatal(err)
	}
	return connect(t, h.Address, client.Config{TLS: config})
}

func TestTLS(t *testing.T) {
	authority := fixture.NewAuthority(t)
	h := startTLS(t, authority, "")
	if _, err := connectTLS(t, h, authority, nil, "").ListRuns(t.Context()); err != nil {
		t.Error(err)
	}
	for name, c := range map[string]*client.Client{
		"plain text":        connect(t, h.Address, client.Config{}),
		"another authority": connectTLS(t, h, fixture.NewAuthority(t), nil, ""),
	} {
		if _, err := c.ListRuns(t.Context()); status.Code(err) != codes.Unavailable {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestMutualTLS(t *testing.T) {
	authority := fixture.NewAuthority(t)
	h := startTLS(t, authority, authority.File)
	member := connectTLS(t, h, authority, authority, "one")
	checkOnlyHealthIsOpen(t, h, connectTLS(t, h, authority, nil, ""), member)
	if _, err := connectTLS(t, h, authority, fixture.NewAuthority(t), "one").ListRuns(t.Context()); err == nil {
		t.Error("a certificate from another authority was accepted")
	}
	checkRunsArePrivate(t, member, connectTLS(t, h, authority, authority, "two"))
}

func TestAddressesBeyondLoopbackNeedAuthentication(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		for _, config := range []Config{
			{Listen: address},
			{Listen: anyLoopbackPort, MetricsListen: address},
			{Listen: anyLoopbackPort, PprofListen: address},
		} {
			h, err := Start(config)
			if err == nil {
				h.Stop(t.Context())
			}
			if err == nil || !strings.Contains(err.Error(), "--allow-unauthenticated") {
				t.Errorf("%+v: got %v", config, err)
			}
		}
	}
}

func TestTLSAloneAuthenticatesNobody(t *testing.T) {
	cert, key := fixture.NewAuthority(t).Issue(t, "server")
	config, err := LoadTLS(cert, key, "")
	if err != nil || (Access{TLS: config}).authenticates() {
		t.Errorf("it counts as authentication, or %v", err)
	}
}

func TestProtectedPagesNeedAToken(t *testing.T) {
	handler := newGuard(Access{Tokens: []string{firstToken}}, zap.NewNop(), nil).protect(pprofHandler())
	for authorization, want := range map[string]int{
		"": http.StatusUnauthorized, "Bearer " + wrongToken: http.StatusUnauthorized, "bearer " + firstToken: http.StatusOK,
	} {
		request, response := httptest.NewRequest(http.MethodGet, "/debug/pprof/", nil), httptest.NewRecorder()
		request.Header.Set("Authorization", authorization)
		handler.ServeHTTP(response, request)
		if response.Code != want {
			t.Errorf("%q: got %d, want %d", authorization, response.Code, want)
		}
	}
}

func TestTokenFiles(t *testing.T) {
	tokens, err := ReadTokens(fixture.File(t, "tokens", "\uFEFF# the lab\r\none\r\n\r\n  two  \n"))
	if err != nil || !slices.Equal(tokens, []string{"one", "two"}) {
		t.Errorf("got %q, %v", tokens, err)
	}
	for content, want := range map[string]string{"# none\n": "no token", "one\ns3cret with spaces\n": "tokens:2:"} {
		_, err := ReadTokens(fixture.File(t, "tokens", content))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%q: got %v", content, err)
		}
	}
}
