package main

import (
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/cmd/internal/host"
	"github.com/linkwave/linkwave/server"
)

// connectionFlags say which server a command uses.
type connectionFlags struct {
	server, ca, cert, key, tokenFile string
	tls                              bool
}

func addConnectionFlags(cmd *cobra.Command) *connectionFlags {
	f, flags := &connectionFlags{}, pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.StringVar(&f.server, "server", "", "use the server at `HOST:PORT` rather than one in this process")
	flags.StringVar(&f.tokenFile, "token-file", "", "read the bearer token from `FILE` rather than LINKWAVE_TOKEN")
	flags.BoolVar(&f.tls, "tls", false, "connect with TLS, as the next three flags also do")
	flags.StringVar(&f.ca, "ca", "", "trust the authorities in this PEM `FILE` rather than the system's")
	flags.StringVar(&f.cert, "client-cert", "", "PEM `FILE` of the certificate for mutual TLS")
	flags.StringVar(&f.key, "client-key", "", "PEM `FILE` of that certificate's key")
	addWithEnvironment(cmd.Flags(), flags)
	return f
}

// connect returns a client of the named server, or of one started in this process.
func (f *connectionFlags) connect(cmd *cobra.Command) (c *client.Client, stop func(), err error) {
	if f.server == "" {
		// Only a panic is logged: every other error comes back to the command.
		log, _ := host.NewLogger(cmd.ErrOrStderr(), "error", "text")
		return host.InProcess(server.Config{Logger: log})
	}
	config := client.Config{}
	if config.Token, err = f.token(); err != nil {
		return nil, nil, err
	}
	if f.tls || f.ca != "" || f.cert != "" || f.key != "" {
		if config.TLS, err = client.LoadTLS(f.ca, f.cert, f.key); err != nil {
			return nil, nil, err
		}
	} else if config.Token != "" && !namesLoopback(f.server) {
		printNotices(cmd, "The token is sent without TLS, and can be read on the way.")
	}
	if c, err = client.Connect(f.server, config); err != nil {
		return nil, nil, err
	}
	return c, func() { c.Close() }, nil
}

func (f *connectionFlags) token() (string, error) {
	if f.tokenFile == "" {
		return strings.TrimSpace(os.Getenv("LINKWAVE_TOKEN")), nil
	}
	tokens, err := host.ReadTokens(f.tokenFile)
	if err != nil {
		return "", err
	}
	if len(tokens) > 1 {
		return "", fmt.Errorf("%s holds %d tokens, and a client sends one", f.tokenFile, len(tokens))
	}
	return tokens[0], nil
}

func namesLoopback(address string) bool {
	name, _, _ := net.SplitHostPort(address)
	return name == "localhost" || net.ParseIP(name).IsLoopback()
}
