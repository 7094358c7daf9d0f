package export

import (
	"io"
	"iter"

	"github.com/parquet-go/parquet-go"
)

const (
	rowsPerBatch = 1 << 10
	rowsPerGroup = 1 << 18 // the writer holds one group in memory
)

// WriteParquet writes rows as a Snappy-compressed Parquet file.
func WriteParquet[Row any](w io.Writer, rows iter.Seq[Row]) error {
	out := parquet.NewGenericWriter[Row](w, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(rowsPerGroup))
	batch := make([]Row, 0, rowsPerBatch)
	for row := range rows {
		if batch = append(batch, row); len(batch) < rowsPerBatch {
			continue
		}
		if _, err := out.Write(batch); err != nil {
			return err
		}
		batch = batch[:0]
	}
	if _, err := out.Write(batch); err != nil {
		return err
	}
	return out.Close()
}
