package unpack

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// sheets returns each sheet that holds data as CSV, with a line for each row.
func (u *Unpacker) sheets(f File, archive *zip.Reader) (files []File, err error) {
	if err := u.countWorkbook(archive); err != nil {
		return nil, err
	}
	defer func() { // the library indexes by numbers in the file
		if cause := recover(); cause != nil {
			files, err = nil, damaged("workbook", fmt.Errorf("%v", cause))
		}
	}()
	// With equal limits the library writes no temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(f.Data), excelize.Options{UnzipSizeLimit: MostWorkbookBytes, UnzipXMLSizeLimit: MostWorkbookBytes})
	if err != nil {
		return nil, damaged("workbook", err)
	}
	defer book.Close()
	var names []string
	for _, sheet := range book.GetSheetList() {
		data, err := u.sheetText(book, sheet)
		if err = cmp.Or(err, u.countFile()); err != nil {
			return nil, damaged("workbook", err)
		}
		if len(bytes.Trim(data, ",\n")) > 0 {
			names, files = append(names, sheet), append(files, File{From: fmt.Sprintf("%s, sheet %q", f.Name, sheet), Data: data})
		}
	}
	stem := strings.TrimSuffix(f.Name, path.Ext(f.Name))
	for i, sheet := range names {
		files[i].Name = stem + "_" + sheet + ".csv"
		if len(names) == 1 || strings.EqualFold(sheet, path.Base(stem)) {
			files[i].Name = stem + ".csv"
		}
	}
	if files == nil {
		files = []File{{Name: stem + ".csv"}}
	}
	return files, nil
}

// countWorkbook may trust the stated sizes, as archive/zip reads no further.
func (u *Unpacker) countWorkbook(archive *zip.Reader) error {
	const copies = 6 // the XML, and its shared strings and styles as Go values
	var size int64
	for _, part := range archive.File {
		size += int64(min(part.UncompressedSize64, MostWorkbookBytes+1))
	}
	if u.err == nil && size > MostWorkbookBytes {
		u.err = fmt.Errorf("%w: the limit is %d MiB for a workbook's contents; save it as CSV", ErrTooLarge, MostWorkbookBytes>>20)
	}
	return u.countBytes(size, copies)
}

// sheetText reads each row twice: as stored, for every digit of a number, and as
// shown, to tell which numbers are dates and times.
func (u *Unpacker) sheetText(book *excelize.File, sheet string) ([]byte, error) {
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	shown, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	text := countedBuffer{unpacker: u}
	out := csv.NewWriter(&text)
	for stored.Next() && shown.Next() {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		looks, err := shown.Columns()
		if err != nil {
			return nil, err
		}
		for i := range min(len(cells), len(looks)) {
			cells[i] = cellText(cells[i], looks[i], from1904)
		}
		if err := out.Write(cells); err != nil {
			return nil, err
		}
	}
	out.Flush()
	return text.data, cmp.Or(out.Error(), stored.Error())
}

var (
	showsDate   = regexp.MustCompile(`\d[-/.]\d+[-/.]\d|\d[- .]+\pL{3,}[- .]+\d|\d-\pL{3}|\pL{3,}[- ]\d|\d年`)
	showsTime   = regexp.MustCompile(`\d:\d`)
	showsPadded = regexp.MustCompile(`^0\d+$`)
)

// cellText writes dates in ISO form and times as hours, minutes and seconds.
func cellText(stored, shown string, from1904 bool) string {
	const (
		lastDay    = 2958466 // the end of the year 9999
		longestRun = 366     // days; a larger number shown as a time is a date
	)
	days, err := strconv.ParseFloat(stored, 64)
	if stored == shown || err != nil || !(days >= 0 && days < lastDay) {
		return stored
	}
	isDate, isTime := showsDate.MatchString(shown), showsTime.MatchString(shown)
	whole := int(days)
	clock := time.Duration((days - float64(whole)) * float64(24*time.Hour)).Round(time.Millisecond)
	switch {
	case isTime && days < longestRun:
		at := time.Time{}.Add(clock)
		return fmt.Sprintf("%02d:%s", 24*whole+int(clock.Hours()), at.Format("04:05.999"))
	case isTime, isDate:
		epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
		if from1904 {
			epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
		}
		at := epoch.AddDate(0, 0, whole).Add(clock)
		if !isTime && clock == 0 {
			return at.Format(time.DateOnly)
		}
		return at.Format("2006-01-02 15:04:05.999")
	case showsPadded.MatchString(shown) && strings.TrimLeft(shown, "0") == strings.TrimLeft(stored, "0"):
		return shown // 0750, or an id such as 007
	}
	return stored
}
