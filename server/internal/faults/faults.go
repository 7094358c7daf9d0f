// Package faults gathers all that is wrong with a request into one
// INVALID_ARGUMENT status with google.rpc.BadRequest details.
package faults

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Stock clients drop a status whose trailers exceed 8 KiB. The message travels
// twice, percent-encoded and in base64, and the details once, in base64.
const (
	messageBytes = 1200
	detailBytes  = 3400
	faultBytes   = 400 // of one field or description
	idBytes      = 80
	mostOfAKind  = 64
	mostKinds    = 128
)

// A Fault is one thing wrong with one field.
type Fault struct {
	Field       string // a path such as scenario.routes[3].links[0]
	Description string
}

// A List gathers faults. The zero value is empty. However many are added, it
// keeps few, and some of every kind.
type List struct {
	kept  []entry
	kinds map[string]int // by field without its indices: how many were added
	count int
}

type entry struct {
	Fault
	order int // among all faults
	rank  int // among those of its kind
}

// Add records a fault. The description is formatted as by fmt.Sprintf.
func (l *List) Add(field, format string, args ...any) {
	l.count++
	kind := strings.Map(withoutDigits, field)
	rank := l.kinds[kind]
	if rank == mostOfAKind || rank == 0 && len(l.kinds) == mostKinds {
		return
	}
	if l.kinds == nil {
		l.kinds = map[string]int{}
	}
	l.kinds[kind]++
	fault := Fault{clip(field, faultBytes), clip(fmt.Sprintf(format, args...), faultBytes)}
	l.kept = append(l.kept, entry{fault, l.count, rank})
}

// Len returns the number of faults added.
func (l *List) Len() int { return l.count }

// Err returns the status that reports the faults, or nil if there are none.
func (l *List) Err() error {
	if l.count == 0 {
		return nil
	}
	details := &errdetails.BadRequest{}
	for _, fault := range l.choose(detailBytes, detailSize) {
		details.FieldViolations = append(details.FieldViolations,
			&errdetails.BadRequest_FieldViolation{Field: fault.Field, Description: fault.Description})
	}
	plain := status.New(codes.InvalidArgument, l.message(len(details.FieldViolations)))
	detailed, err := plain.WithDetails(details)
	if err != nil {
		return plain.Err()
	}
	return detailed.Err()
}

func (l *List) message(inDetails int) string {
	var parts []string
	for _, fault := range l.choose(messageBytes, messageSize) {
		parts = append(parts, fault.Field+": "+fault.Description)
	}
	text := strings.Join(parts, "; ")
	if l.count == 1 {
		return text
	}
	text = fmt.Sprintf("%d faults: %s", l.count, text)
	if more := l.count - len(parts); more > 0 {
		text += fmt.Sprintf("; and %d more (the details list %d of the %d)", more, inDetails, l.count)
	}
	return text
}

// choose returns the faults that fit, in the order added. It takes the first of
// each kind before the second of any, so that a mistake made a thousand times
// does not hide another.
func (l *List) choose(room int, size func(Fault) int) []entry {
	chosen := slices.Clone(l.kept)
	slices.SortStableFunc(chosen, func(a, b entry) int { return cmp.Compare(a.rank, b.rank) })
	for i, e := range chosen {
		if room -= size(e.Fault); room < 0 && i > 0 {
			chosen = chosen[:i]
			break
		}
	}
	slices.SortFunc(chosen, func(a, b entry) int { return cmp.Compare(a.order, b.order) })
	return chosen
}

func detailSize(f Fault) int { return len(f.Field) + len(f.Description) + 9 }

func messageSize(f Fault) int {
	size := 4
	for _, b := range []byte(f.Field + f.Description) {
		size++
		if b < ' ' || b > '~' || b == '%' {
			size += 2
		}
	}
	return size
}

// One returns the status for a single fault.
func One(field, format string, args ...any) error {
	var l List
	l.Add(field, format, args...)
	return l.Err()
}

// Of returns the faults in a status's details.
func Of(err error) []Fault {
	var found []Fault
	for _, detail := range status.Convert(err).Details() {
		if bad, ok := detail.(*errdetails.BadRequest); ok {
			for _, v := range bad.GetFieldViolations() {
				found = append(found, Fault{v.GetField(), v.GetDescription()})
			}
		}
	}
	return found
}

// Quote returns a user's id in quotes, short and safe to print.
func Quote(id string) string { return strconv.Quote(clip(id, idBytes)) }

func clip(text string, most int) string {
	if len(text) > most {
		text = text[:most] + "..."
	}
	return strings.ToValidUTF8(text, "")
}

func withoutDigits(r rune) rune {
	if r >= '0' && r <= '9' {
		return -1
	}
	return r
}
