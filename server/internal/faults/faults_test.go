package faults

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

func TestAListBecomesOneStatus(t *testing.T) {
	var l List
	if l.Err() != nil {
		t.Error("an empty list is an error")
	}
	l.Add("links[0].id", "unknown link %s", Quote("a\x1b[2J"))
	l.Add("name", "too long")
	want := []Fault{{"links[0].id", `unknown link "a\x1b[2J"`}, {"name", "too long"}}
	got := status.Convert(l.Err())
	if got.Code() != codes.InvalidArgument || !slices.Equal(Of(l.Err()), want) ||
		got.Message() != `2 faults: links[0].id: unknown link "a\x1b[2J"; name: too long` {
		t.Errorf("got %v with %v", got, Of(l.Err()))
	}
}

func TestManyFaultsFitInTrailersAndHideNoKind(t *testing.T) {
	for _, id := range []string{"a", strings.Repeat("道", 5000), strings.Repeat("%", 300)} {
		var l List
		for i := range 10_000 {
			l.Add(fmt.Sprintf("links[%d].length_m", i), "link %s: bad %s", Quote(id), id)
		}
		l.Add("settings.horizon_s", "bad too")
		got := status.Convert(l.Err())
		details, err := proto.Marshal(got.Proto())
		if err != nil {
			t.Fatal(err)
		}
		message := strings.NewReplacer("%20", " ", "%5B", "[", "%5D", "]", "%3B", ";", "%22", `"`).Replace(url.PathEscape(got.Message()))
		const otherTrailers = 400
		if size := len(message) + base64.StdEncoding.EncodedLen(len(details)) + otherTrailers; size > 8192 {
			t.Errorf("the trailers take %d bytes", size)
		}
		listed := Of(l.Err())
		if listed[len(listed)-1].Field != "settings.horizon_s" || !strings.Contains(got.Message(), fmt.Sprintf("list %d of the 10001", len(listed))) {
			t.Errorf("got %v", got)
		}
	}
}
