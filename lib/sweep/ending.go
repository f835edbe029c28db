package sweep

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// A format is a way to write a row's fields on a line.
type format int

const (
	formatCSV format = iota
	formatTSV
	formatJSONLines
)

func (f format) String() string { return [...]string{"CSV", "TSV", "JSON Lines"}[f] }

// opening is how a file of the format starts.
func (f format) opening() string { return [...]string{"index,", "index\t", `{"index":`}[f] }

// separator is what stands between the fields of a line.
func (f format) separator() rune { return [...]rune{',', '\t', ','}[f] }

func ending(path string) string { return strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".") }

// format returns the format that the options ask for, or else the fallback.
func (c config) format(fallback format) format {
	switch ext := ending(c.path); {
	case c.jsonLines || ext == "jsonl" || ext == "ndjson" || ext == "json":
		return formatJSONLines
	case ext == "tsv" || ext == "tab":
		return formatTSV
	case ext == "csv":
		return formatCSV
	}
	return fallback
}

// These endings promise a reader something that a sweep does not write. Any other,
// as in u.dat, u.3 or u.shard3, promises nothing.
const (
	compressedEndings = "7z br bz bz2 gz gzip lz lz4 lzma lzo rar sz tar tbz2 tgz txz xz z zip zst zstd"
	foreignEndings    = "arff arrow avro bin bson cbor cdf db dbf doc docx dta duckdb ecsv feather fit fits fst h5 hdf hdf5 he5 htm html ipc " +
		"ipynb jld jld2 jls joblib m mat md msgpack mtx mx nb nc nc4 npy npz numbers ods orc parq parquet pb pickle pkl pq psv pt pth " +
		"rda rdata rds root sas7bdat sav sql sqlite sqlite3 tex toml vtk vtu wdx wl wxf xls xlsb xlsm xlsx xml yaml yml zarr " +
		"bmp eps gif jpeg jpg pdf png ps svg tif tiff webp go ipy jl py"
)

// checkEnding refuses the name of a new file that would not hold what it says.
func checkEnding(path string) error {
	switch ext := ending(path); {
	case slices.Contains(strings.Fields(compressedEndings), ext):
		return fmt.Errorf("%s: a sweep does not write .%s files, which could not be continued; write .csv, .tsv or .jsonl, and compress that afterwards", path, ext)
	case slices.Contains(strings.Fields(foreignEndings), ext):
		return fmt.Errorf("%s: a sweep does not write .%s files; name a .csv, .tsv or .jsonl file", path, ext)
	}
	return nil
}
