package counts

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	minute = 60.0
	hour   = 60 * minute
	day    = 24 * hour
)

// A moment is a time of day, a date, or both, as written.
type moment struct {
	date    string  // empty if there is none
	seconds float64 // from midnight; in UTC where the text has a zone
	zone    float64 // seconds ahead of UTC
	hasZone bool
}

var (
	clockPattern = regexp.MustCompile(
		`^(?:(.*?)(?:[ ,_]+(?:at )?|t))??(\d{1,3})(?:(?::|h)(\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(a\.? ?m\.?|p\.? ?m\.?|uhr|h)? ?(z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?$`)
	compactPattern = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d)?(z?)$`)
	datePart       = regexp.MustCompile(`\d+|\pL+`)
)

// parseMoment splits text into a date and a time of day. A date alone is its midnight.
func parseMoment(text string) (m moment, ok bool) {
	text = strings.Join(strings.Fields(strings.ToLower(text)), " ")
	if p := compactPattern.FindStringSubmatch(text); p != nil {
		text = p[1] + "-" + p[2] + "-" + p[3] + " " + p[4] + ":" + p[5] + ":" + max(p[6], "00") + p[7]
	}
	p := clockPattern.FindStringSubmatch(text)
	if p == nil || p[3] == "" && p[5] == "" {
		return moment{date: text}, isDate(text)
	}
	hours, minutes, seconds := number(p[2]), number(p[3]), number(strings.Replace(p[4], ",", ".", 1))
	if half := p[5]; strings.HasPrefix(half, "a") || strings.HasPrefix(half, "p") {
		if hours > 12 {
			return m, false
		}
		hours = float64(int(hours) % 12)
		if half[0] == 'p' {
			hours += 12
		}
	}
	m = moment{date: p[1], hasZone: p[6] != ""}
	if zone := strings.ReplaceAll(strings.TrimLeft(p[6], "zutcgm"), ":", ""); zone != "" {
		m.zone = number(zone[1:3])*hour + number(zone[3:])*minute
		if zone[0] == '-' {
			m.zone = -m.zone
		}
	}
	m.seconds = hours*hour + minutes*minute + seconds - m.zone
	// Without a date, 07:00-08:00 is a period and not a time in a zone.
	return m, minutes < 60 && seconds < 61 && (m.date == "" && m.zone == 0 || isDate(m.date))
}

// number reads digits that a pattern has matched. None are 0.
func number(digits string) float64 {
	value, _ := strconv.ParseFloat(digits, 64)
	return value
}

func isDate(text string) bool {
	_, dayFirst := parseDate(text, true)
	_, monthFirst := parseDate(text, false)
	return dayFirst || monthFirst
}

// The beginnings of the months' names in English, German, French and Spanish.
var monthNames = [12][]string{
	{"jan", "jän", "ene"}, {"feb", "fév", "fev"}, {"mar", "mär", "mrz"}, {"apr", "avr", "abr"}, {"may", "mai"}, {"jun", "juin"},
	{"jul", "juil"}, {"aug", "aoû", "ago"}, {"sep"}, {"oct", "okt"}, {"nov"}, {"dec", "dez", "déc", "dic"},
}

func monthNamed(word string) int {
	for i, names := range monthNames {
		for _, name := range names {
			if strings.HasPrefix(word, name) {
				return i + 1
			}
		}
	}
	return 0
}

// parseDate returns the days since 1970. The order matters only where the year is
// last and the month is a number. Other words, such as a weekday, are passed over.
func parseDate(text string, dayFirst bool) (days float64, ok bool) {
	var numbers []string
	month := 0
	for _, part := range datePart.FindAllString(text, 8) {
		if part[0] <= '9' {
			numbers = append(numbers, part)
		} else if named := monthNamed(part); named != 0 {
			month = named
		}
	}
	if len(numbers) == 1 && len(numbers[0]) == 8 {
		numbers = []string{numbers[0][:4], numbers[0][4:6], numbers[0][6:]}
	}
	if len(numbers) == 2 && month != 0 {
		numbers, dayFirst = []string{numbers[0], strconv.Itoa(month), numbers[1]}, true
	}
	if len(numbers) != 3 {
		return 0, false
	}
	d, m, y := numbers[0], numbers[1], numbers[2]
	if len(d) == 4 {
		y, d = d, y
	} else if !dayFirst {
		d, m = m, d
	}
	if len(y) == 2 {
		y = "20" + y
	}
	date, err := time.Parse("2006-1-2", y+"-"+m+"-"+d)
	return float64(date.Unix()) / day, err == nil
}
