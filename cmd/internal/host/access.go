package host

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/linkwave/linkwave/internal/files/textfile"
)

// Access says who may call. The zero value lets anyone, in plain text.
type Access struct {
	TLS    *tls.Config // with ClientCAs, callers need a certificate
	Tokens []string    // with any, callers need one
}

func (a Access) wantsCertificate() bool { return a.TLS != nil && a.TLS.ClientCAs != nil }

func (a Access) authenticates() bool { return a.wantsCertificate() || len(a.Tokens) > 0 }

// LoadTLS reads the server's PEM files. With none it returns nil, for plain text.
func LoadTLS(certFile, keyFile, clientCAFile string) (*tls.Config, error) {
	switch {
	case certFile == "" && keyFile == "" && clientCAFile == "":
		return nil, nil
	case certFile == "" || keyFile == "":
		return nil, errors.New("TLS needs both --tls-cert and --tls-key")
	}
	certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("server certificate %s: %w", certFile, err)
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{certificate}}
	if clientCAFile == "" {
		return config, nil
	}
	authorities, err := os.ReadFile(clientCAFile)
	if err != nil {
		return nil, err
	}
	// Each call demands the certificate, not the handshake, so that health stays open.
	config.ClientAuth, config.ClientCAs = tls.VerifyClientCertIfGiven, x509.NewCertPool()
	if !config.ClientCAs.AppendCertsFromPEM(authorities) {
		return nil, fmt.Errorf("%s holds no PEM certificate", clientCAFile)
	}
	return config, nil
}

// ReadTokens reads a file with one token a line.
func ReadTokens(path string) ([]string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, _, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return ParseTokens(path, strings.Split(text, "\n"))
}

// ParseTokens skips blank entries and those that start with #. Errors give the
// source and position of an entry, never its text.
func ParseTokens(source string, entries []string) ([]string, error) {
	var tokens []string
	for i, entry := range entries {
		token := strings.TrimSpace(entry)
		if token == "" || token[0] == '#' {
			continue
		}
		if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return nil, fmt.Errorf("%s:%d: a token may hold only printable ASCII characters, and no spaces", source, i+1)
		}
		tokens = append(tokens, token)
	}
	if len(tokens) == 0 {
		return nil, fmt.Errorf("%s holds no token", source)
	}
	return tokens, nil
}
