package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.uber.org/zap"

	"github.com/linkwave/linkwave/cmd/internal/host"
	"github.com/linkwave/linkwave/internal/limits"
)

type serveFlags struct {
	config                          host.Config
	cert, key, clientCA, tokensFile string
	logLevel, logFormat             string
	threads                         uint16
	drainTimeout                    time.Duration
	stopOnEOF                       bool
}

func serveCommand() *cobra.Command {
	f := &serveFlags{}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the gRPC API",
		Long: `Serve the gRPC API, with reflection and health, until Ctrl-C, SIGTERM or SIGHUP.

Once it is ready the server prints "listening on HOST:PORT" to standard output.
Logs go to standard error. Every flag can be set in the environment instead:
--max-memory is LINKWAVE_MAX_MEMORY. LINKWAVE_TOKENS holds tokens, separated by
commas, that count as well as those of --tokens-file.`,
		Example: `  linkwave serve
  linkwave serve --listen 127.0.0.1:0 --max-memory 8GiB
  linkwave serve --listen :50051 --tokens-file tokens.txt --tls-cert server.pem --tls-key server.key`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.serve(cmd) },
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.StringVar(&f.config.Listen, "listen", "127.0.0.1:50051", "`HOST:PORT` to listen on; port 0 picks a free one")
	flags.StringVar(&f.config.Server.Replica, "advertise", "", "`HOST:PORT` at which watchers reach this replica (default: the address listened on)")
	flags.StringVar(&f.tokensFile, "tokens-file", "", "demand one of the bearer tokens in `FILE`, one a line")
	flags.StringVar(&f.cert, "tls-cert", "", "PEM `FILE` of the server's certificate, for TLS")
	flags.StringVar(&f.key, "tls-key", "", "PEM `FILE` of that certificate's key")
	flags.StringVar(&f.clientCA, "client-ca", "", "demand client certificates from the authorities in this PEM `FILE`")
	flags.BoolVar(&f.config.AllowUnauthenticated, "allow-unauthenticated", false, "listen beyond loopback without tokens or client certificates")
	flags.StringVar(&f.config.MetricsListen, "metrics-listen", "", "serve Prometheus metrics at `HOST:PORT`/metrics")
	flags.StringVar(&f.config.PprofListen, "pprof-listen", "", "serve Go profiles at `HOST:PORT`/debug/pprof/")
	flags.StringVar(&f.logLevel, "log-level", "info", "lowest `LEVEL` logged: debug, info, warn or error")
	flags.StringVar(&f.logFormat, "log-format", "", "log `FORMAT`: json or text (default: text on a terminal, else json)")
	flags.DurationVar(&f.config.DrainDelay, "drain-delay", 0, "on a stop, how long to report NOT_SERVING while still taking calls")
	flags.DurationVar(&f.drainTimeout, "drain-timeout", 30*time.Second, "then, how long to wait for calls in progress")
	flags.BoolVar(&f.stopOnEOF, "stop-on-eof", false, "also stop when standard input ends, as it does when a parent process dies")
	flags.Uint16Var(&f.threads, "max-threads", 0, "at most `N` threads for one loading (default: one for each CPU)")
	limitFlags := flag.NewFlagSet("", flag.ContinueOnError)
	(*limits.Limits)(&f.config.Server.Limits).AddFlags(limitFlags)
	flags.AddGoFlagSet(limitFlags)
	addWithEnvironment(cmd.Flags(), flags)
	return cmd
}

func (f *serveFlags) serve(cmd *cobra.Command) (err error) {
	config := f.config
	config.Server.Threads = int(f.threads)
	if config.Server.Logger, err = f.logger(cmd.ErrOrStderr()); err != nil {
		return err
	}
	if config.Access, err = f.access(); err != nil {
		return err
	}
	h, err := host.Start(config)
	if err != nil {
		return err
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		// The collector frees garbage before the process outgrows the limit by a tenth.
		const programBytes = 24 << 20 // which it does not count
		limit := h.Limits().MemoryBytes
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(max(limit, limit/10*11-programBytes)))
	}
	fmt.Fprintln(cmd.OutOrStdout(), "listening on", h.Address)

	select {
	case <-cmd.Context().Done():
	case <-f.endOfInput(cmd.InOrStdin()):
	case err = <-h.Failure():
	}
	ctx, cancel := context.WithTimeout(context.Background(), config.DrainDelay+f.drainTimeout)
	defer cancel()
	h.Stop(ctx)
	return err
}

func (f *serveFlags) logger(w io.Writer) (*zap.Logger, error) {
	format := f.logFormat
	if format == "" {
		format = "json"
		if isTerminal(w) {
			format = "text"
		}
	}
	log, err := host.NewLogger(w, f.logLevel, format)
	if err == nil {
		log.Info("starting", zap.String("version", version()))
	}
	return log, err
}

func (f *serveFlags) access() (access host.Access, err error) {
	if f.tokensFile != "" {
		if access.Tokens, err = host.ReadTokens(f.tokensFile); err != nil {
			return access, err
		}
	}
	const variable = "LINKWAVE_TOKENS"
	if list := os.Getenv(variable); list != "" {
		tokens, err := host.ParseTokens(variable, strings.Split(strings.ReplaceAll(list, "\n", ","), ","))
		if err != nil {
			return access, err
		}
		access.Tokens = append(access.Tokens, tokens...)
	}
	access.TLS, err = host.LoadTLS(f.cert, f.key, f.clientCA)
	return access, err
}

// endOfInput returns a channel that closes when input ends, or never if unasked.
func (f *serveFlags) endOfInput(input io.Reader) <-chan struct{} {
	ended := make(chan struct{})
	if f.stopOnEOF {
		go func() {
			_, _ = io.Copy(io.Discard, input)
			close(ended)
		}()
	}
	return ended
}
