package table

import (
	"fmt"
	"strings"
)

// mostColumns is a spreadsheet's limit. It bounds the memory that a row takes.
const mostColumns = 16384

// A scanner splits text into rows. Unlike encoding/csv it allows padding round
// quotes and geometry without them, and it does not copy cells.
type scanner struct {
	text      string // what is left
	line      int    // of text's start
	delimiter byte
}

// next appends the next row's cells, trimmed.
func (s *scanner) next(cells []string) (row []string, problem string) {
	for len(cells) < mostColumns {
		cell, problem := s.cell()
		if problem != "" {
			return nil, problem
		}
		cells = append(cells, strings.TrimSpace(cell))
		if s.text == "" {
			return cells, ""
		}
		end := s.text[0]
		s.text = s.text[1:]
		if end == '\n' {
			s.line++
			return cells, ""
		}
	}
	return nil, fmt.Sprintf("the row has over %d cells", mostColumns)
}

// cell reads up to a delimiter or the end of the line.
func (s *scanner) cell() (cell, problem string) {
	s.skipPadding()
	if strings.HasPrefix(s.text, `"`) {
		return s.quoted()
	}
	end := s.bareGeometry()
	for end < len(s.text) && s.text[end] != s.delimiter && s.text[end] != '\n' {
		end++
	}
	cell, s.text = s.text[:end], s.text[end:]
	return cell, ""
}

func (s *scanner) skipPadding() {
	if s.delimiter == '\t' {
		s.text = strings.TrimLeft(s.text, " \u00a0")
	} else {
		s.text = strings.TrimLeft(s.text, " \u00a0\t")
	}
}

func (s *scanner) quoted() (cell, problem string) {
	end := 1
	for {
		i := strings.IndexByte(s.text[end:], '"')
		if i < 0 {
			return "", "a quote is opened and never closed"
		}
		end += i + 1
		if !strings.HasPrefix(s.text[end:], `"`) {
			break
		}
		end++
	}
	cell, s.text = s.text[1:end-1], s.text[end:]
	s.line += strings.Count(cell, "\n")
	s.skipPadding()
	if s.text != "" && s.text[0] != s.delimiter && s.text[0] != '\n' {
		return "", fmt.Sprintf("text follows the closing quote of %.40q: a quote is missing, or one inside the value is not doubled", cell)
	}
	return strings.ReplaceAll(cell, `""`, `"`), ""
}

// bareGeometry returns the length of an unquoted WKT line at the start of the text.
func (s *scanner) bareGeometry() int {
	rest, ok := strings.CutPrefix(s.text, "LINESTRING")
	if !ok {
		return 0
	}
	rest = strings.TrimLeft(rest, " Z(0123456789.,+-eE")
	if !strings.HasPrefix(rest, ")") {
		return 0
	}
	return len(s.text) - len(rest)
}
