package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"golang.org/x/term"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/files/scenariofile"
)

// printJSON writes a result to standard output, with the .proto files' field names
// and zero values.
func printJSON(cmd *cobra.Command, message proto.Message) error {
	return scenariofile.WriteJSON(cmd.OutOrStdout(), message)
}

// storeFlows writes a search's result, unless the path is empty. If that fails, it
// saves the work in a new file here or in the temporary folder, which the error names.
func storeFlows(path string, scenario proto.Message) error {
	if path == "" {
		return nil
	}
	failure := scenariofile.Write(path, scenario)
	if failure == nil {
		return nil
	}
	for _, folder := range []string{".", os.TempDir()} {
		file, err := os.CreateTemp(folder, "linkwave-flows-*.binpb")
		if err != nil {
			continue
		}
		if errors.Join(file.Close(), scenariofile.Write(file.Name(), scenario)) == nil {
			return fmt.Errorf("%w; the flows are in %s instead", failure, file.Name())
		}
		_ = os.Remove(file.Name()) // It is empty, and the first failure is the one to tell.
	}
	return failure
}

// printNotices writes one line for each notice to standard error.
func printNotices(cmd *cobra.Command, notices ...string) {
	for _, notice := range notices {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", printable(notice))
	}
}

// printError writes a server's error without gRPC's wording, and its faults one a line.
func printError(w io.Writer, err error) {
	var failure interface {
		error
		GRPCStatus() *status.Status
	}
	if !errors.As(err, &failure) {
		fmt.Fprintln(w, "linkwave:", printableLines(err.Error()))
		return
	}
	faults, message := client.Faults(failure), failure.GRPCStatus().Message()
	switch code := failure.GRPCStatus().Code(); {
	case len(faults) > 0:
		message = "the input is not valid:"
	case code == codes.Unavailable:
		message = "the server is not available (check --server and --tls): " + message
	case code == codes.Unauthenticated:
		message += " (see --token-file, LINKWAVE_TOKEN and --client-cert)"
	}
	fmt.Fprintln(w, "linkwave:", printable(strings.Replace(err.Error(), failure.Error(), message, 1)))
	for _, fault := range faults {
		fmt.Fprintln(w, " ", printable(strings.TrimPrefix(fault.GetField()+": "+fault.GetDescription(), ": ")))
	}
	if more := countFaults(failure) - len(faults); more > 0 {
		fmt.Fprintf(w, "  and %d more\n", more)
	}
}

// countFaults reads the count with which a message of several faults starts. The
// details have room for only so many.
func countFaults(err error) (total int) {
	if _, err := fmt.Sscanf(status.Convert(err).Message(), "%d faults:", &total); err != nil {
		return 0
	}
	return total
}

func isCancellation(err error) bool {
	return errors.Is(err, context.Canceled) || status.Code(err) == codes.Canceled
}

// printable escapes what could steer a terminal or forge a line.
func printable(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return safe.String()
}

// printableLines is printable for a message of several lines.
func printableLines(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "  "), "\n")
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\n")
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
