package sweep

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"strconv"
	"strings"
)

// An Option changes how a sweep runs or where its rows go.
type Option func(*config)

type config struct {
	ctx           context.Context
	path          string
	writer        io.Writer
	jsonLines     bool
	shard, shards int
	cores         int
	reals         []string
	settings      []string
	ownWriter     bool // an option has given the writer
}

const maxShards = 1_000_000

func configure(options []Option) config {
	c := config{ctx: context.Background(), writer: os.Stdout, shard: 1, shards: 1}
	for _, option := range options {
		if option != nil {
			option(&c)
		}
	}
	return c
}

// WithFile writes the rows to a file: as JSON Lines if its name ends in .jsonl,
// .ndjson or .json, as TSV if in .tsv or .tab, and otherwise as CSV. The ending of
// another format, such as .npy or .gz, is an error. Missing folders are made.
// The names - and /dev/stdout stand for standard output.
//
// If the file holds rows of the same sweep, Run continues it. It first computes
// up to two of those rows again, to see that the function is still the same.
// Rows without values at the very end are tried anew. A file that holds
// anything else is refused and left as it is.
func WithFile(path string) Option { return func(c *config) { c.path = path } }

// WithWriter writes the rows to w in place of standard output. Use io.Discard
// to get the table alone.
func WithWriter(w io.Writer) Option {
	return func(c *config) { c.writer, c.ownWriter, c.path = w, true, "" }
}

// WithJSONLines writes JSON Lines in place of CSV.
func WithJSONLines() Option { return func(c *config) { c.jsonLines = true } }

// WithShard computes shard i of n only, for i from 1 to n.
func WithShard(i, n int) Option { return func(c *config) { c.shard, c.shards = i, n } }

// WithCores keeps the sweep and the solves inside it to n cores. The default, 0, is all.
func WithCores(n int) Option { return func(c *config) { c.cores = n } }

// WithReal says that the named values are real, so that each takes one column
// and not two. An imaginary part other than zero then fails the point.
func WithReal(names ...string) Option {
	return func(c *config) { c.reals = append(c.reals, names...) }
}

// WithSettings records what the function depends on besides the grid, such as
// "s1=1 tol=1e-10". Files with other settings are neither continued nor merged.
func WithSettings(text string) Option {
	return func(c *config) { c.settings = append(c.settings, text) }
}

// WithContext stops the sweep when ctx is done.
func WithContext(ctx context.Context) Option { return func(c *config) { c.ctx = ctx } }

// Flags defines the flags -out FILE, -jsonl, -shard I/N and -cores N. Once they
// are parsed, the option passes on those that were given.
//
//	options := sweep.Flags(flag.CommandLine)
//	flag.Parse()
//	table, err := sweep.Run(grid, names, f, options)
func Flags(flags *flag.FlagSet) Option {
	path := flags.String("out", "",
		"write the rows to `FILE` (.csv, .tsv, or .jsonl or .json for JSON Lines), or continue it")
	jsonLines := flags.Bool("jsonl", false, "write JSON Lines in place of CSV")
	cores := flags.Int("cores", 0, "use at most `N` cores (default all)")
	var shard Option
	flags.Func("shard", "compute shard `I/N` only, for I from 1 to N", func(text string) error {
		first, second, _ := strings.Cut(text, "/")
		i, errI := strconv.Atoi(first)
		n, errN := strconv.Atoi(second)
		if errI != nil || errN != nil || i < 1 || i > n {
			return errors.New("want I/N with I from 1 to N, such as 3/8")
		}
		shard = WithShard(i, n)
		return nil
	})
	return func(c *config) {
		if *path != "" {
			c.path = *path
		}
		if *cores != 0 {
			c.cores = *cores
		}
		if shard != nil {
			shard(c)
		}
		c.jsonLines = c.jsonLines || *jsonLines
	}
}
