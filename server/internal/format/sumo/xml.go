package sumo

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/textfile"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

const (
	deepest   = 32
	longestID = 255 // bytes
	// bytesPerMark is the memory of an element or an attribute, and what is kept of it.
	bytesPerMark = 80
)

// A document is one XML file being read. It keeps the first fault, so that readers
// need not check every attribute.
type document struct {
	name    string
	decoder *xml.Decoder
	unread  unread
	err     error
}

// An element remembers which of its parts were asked for, so that the rest can be named.
type element struct {
	doc        *document
	name       string
	line       int
	attributes []attribute
	children   []*element
	read       bool
}

type attribute struct {
	name, value string
	read        bool
}

func newDecoder(text string) *xml.Decoder {
	decoder := xml.NewDecoder(strings.NewReader(text))
	// The text is Unicode by now, whatever its first line says.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return decoder
}

// tags yields a file's opening tags, as far as it is sound XML.
func tags(f *draft.File, most int) func(yield func(xml.StartElement) bool) {
	return func(yield func(xml.StartElement) bool) {
		text, _, err := textfile.Decode(f.Data[:min(len(f.Data), most)])
		if err != nil || !strings.HasPrefix(strings.TrimSpace(text), "<") {
			return
		}
		for decoder := newDecoder(text); ; {
			token, err := decoder.RawToken()
			if tag, opens := token.(xml.StartElement); err != nil || opens && !yield(tag) {
				return
			}
		}
	}
}

// rootOf returns the name of a file's outermost element, or nothing if it is not XML.
func rootOf(f *draft.File) string {
	const longestPreamble = 1 << 18
	for tag := range tags(f, longestPreamble) {
		return tag.Name.Local
	}
	return ""
}

// SUMO takes a file that is just one of these elements, without a root around it.
var rootless = setOf("tlLogic vType vTypeDistribution route routeDistribution taz interval vehicle trip flow")

// readXML hands each child of a file's root to read, which returns false for one that
// it does not know. It then names everything that was not asked for.
func readXML(d *draft.Draft, f *draft.File, read func(*element) bool) error {
	text, err := d.Text(f, 0)
	if err != nil {
		return err
	}
	if err := d.Budget.Reserve(bytesPerMark * int64(bytes.Count(f.Data, []byte("<"))+bytes.Count(f.Data, []byte("=")))); err != nil {
		return err
	}
	const workPerByte = 40
	if err := d.Budget.Spend(workPerByte * float64(len(text))); err != nil {
		return err
	}
	doc := &document{name: f.Name, decoder: newDecoder(text)}
	if !rootless[rootOf(f)] && doc.next() == nil && doc.err == nil {
		return draft.Where{File: f.Name}.Errorf("the file holds no XML")
	}
	for e := doc.subtree(1); e != nil && doc.err == nil; e = doc.subtree(1) {
		e.read = read(e)
		doc.unread.add(e)
	}
	if second := doc.next(); second != nil {
		second.fail("it follows the end of the outermost element: put each document in a file of its own")
	}
	if doc.err == nil {
		doc.unread.note(d, f.Name)
	}
	return doc.err
}

// next returns the next element that opens, or nil where one closes or the file ends.
func (doc *document) next() *element {
	for doc.err == nil {
		line, _ := doc.decoder.InputPos()
		token, err := doc.decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			doc.err = draft.Where{File: doc.name, Line: syntax.Line}.Errorf("the XML is broken or cut short: %.200s", syntax.Msg)
		} else if err != nil {
			doc.err = draft.Where{File: doc.name, Line: line}.Errorf("the XML is broken: %.200v", err)
		}
		switch tag := token.(type) {
		case xml.EndElement:
			return nil
		case xml.StartElement:
			e := &element{doc: doc, name: tag.Name.Local, line: line, attributes: make([]attribute, len(tag.Attr))}
			for i, a := range tag.Attr {
				e.attributes[i] = attribute{name: a.Name.Local, value: strings.TrimSpace(a.Value)}
			}
			return e
		}
	}
	return nil
}

func (doc *document) subtree(depth int) *element {
	e := doc.next()
	if e == nil {
		return nil
	}
	if depth > deepest {
		e.fail("it lies within more than %d elements", deepest)
	}
	for child := doc.subtree(depth + 1); child != nil; child = doc.subtree(depth + 1) {
		e.children = append(e.children, child)
	}
	return e
}

func (e *element) at() draft.Where { return draft.Where{File: e.doc.name, Line: e.line} }

func (e *element) fail(format string, args ...any) {
	if e.doc.err == nil {
		e.doc.err = e.at().Errorf("<%.40s>: "+format, slices.Concat([]any{e.name}, args)...)
	}
}

// all returns the children of one name, and counts them as read.
func (e *element) all(name string) (found []*element) {
	for _, child := range e.children {
		if child.name == name {
			child.read, found = true, append(found, child)
		}
	}
	return found
}

// skip counts an element and all within it as read, where a note accounts for the whole.
func (e *element) skip() { e.attributes, e.children = nil, nil }

// text is empty for an absent attribute.
func (e *element) text(name string) string {
	for i := range e.attributes {
		if a := &e.attributes[i]; a.name == name {
			a.read = true
			return a.value
		}
	}
	return ""
}

// id is an attribute that must be there.
func (e *element) id(name string) string {
	id := e.text(name)
	if id == "" || len(id) > longestID {
		e.fail("%s must be given, in at most %d bytes", name, longestID)
	}
	return id
}

func parseNumber(text string) (value float64, ok bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && math.Abs(value) <= draft.Largest
}

// required is the fallback of an attribute that must be there.
var required = math.Inf(1)

func (e *element) parsed(name string, fallback float64, parse func(string) (float64, bool), want string) float64 {
	text := e.text(name)
	if text == "" && fallback != required {
		return fallback
	}
	value, ok := parse(text)
	if !ok {
		e.fail("%s must be %s, not %.40q", name, want, text)
		return 0
	}
	return value
}

func (e *element) number(name string, fallback float64) float64 {
	return e.parsed(name, fallback, parseNumber, "a number")
}

func parseAmount(text string) (float64, bool) {
	value, ok := parseNumber(text)
	return value, ok && value >= 0
}

func (e *element) amount(name string, fallback float64) float64 {
	return e.parsed(name, fallback, parseAmount, "a number from 0 to 1e12, with a decimal point")
}

// parseTime reads seconds, HH:MM:SS or DD:HH:MM:SS.
func parseTime(text string) (seconds float64, ok bool) {
	parts := strings.Split(text, ":")
	if len(parts) == 2 || len(parts) > 4 {
		return 0, false
	}
	for i, part := range parts {
		value, ok := parseAmount(part)
		if !ok {
			return 0, false
		}
		seconds += value * []float64{1, 60, draft.Hour, draft.Day}[len(parts)-1-i]
	}
	return seconds, seconds <= draft.Largest
}

func (e *element) time(name string, fallback float64) float64 {
	return e.parsed(name, fallback, parseTime, "a time in seconds or as HH:MM:SS")
}

// points reads "x,y x,y", and drops any height.
func (e *element) points(name string) (line []draft.Point) {
	for point := range strings.FieldsSeq(e.text(name)) {
		first, rest, _ := strings.Cut(point, ",")
		second, _, _ := strings.Cut(rest, ",")
		x, xOK := parseNumber(first)
		y, yOK := parseNumber(second)
		if !xOK || !yOK {
			e.fail("%s must hold points such as 10.5,20, not %.40q", name, point)
			return nil
		}
		line = append(line, draft.Point{X: x, Y: y})
	}
	return line
}
