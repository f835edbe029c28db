package sweep

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Merge joins the files of a sweep's shards, given in any order or by patterns
// such as u*.csv, into the rows of the whole sweep. They go where [WithFile] or
// [WithWriter] says, by default to standard output, and in the shards' format
// unless another is asked for.
//
// If rows are missing, Merge writes nothing, and its error names the shards to
// run again. It never writes over a file that belongs to something else.
func Merge(paths []string, options ...Option) error {
	if err := merge(paths, configure(options)); err != nil {
		return fmt.Errorf("merge: %w", err)
	}
	return nil
}

// A shardFile is one input of a merge.
type shardFile struct {
	path string
	*parsed
}

func merge(paths []string, c config) (err error) {
	files, unusable, err := readShards(expand(paths))
	if err != nil {
		return err
	}
	whole, err := join(files)
	if err != nil {
		return err
	}
	if !whole.Complete() {
		return errors.New(strings.Join(slices.Concat(missing(whole, files), unusable), "\n"))
	}
	out, data, err := c.open(files[0].format)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, out.close()) }()
	old, err := parse(c.path, data)
	if err == nil {
		err = whole.recognise(c.path, out, old, data)
	}
	if err == nil && len(old.Rows) > 0 {
		_, err = join(append(files, shardFile{c.path, old}))
	}
	if err != nil {
		return fmt.Errorf("%w; remove the file or name another", err)
	}
	if len(old.Rows) > 0 && old.id.shards > 1 {
		return fmt.Errorf("%s holds shard %d/%d; name another file for the whole", c.path, old.id.shard, old.id.shards)
	}
	var lines bytes.Buffer
	for i, row := range whole.Rows {
		lines.Write(whole.encode(out.format, row, i == 0))
	}
	if len(data) > 0 {
		if err := out.cut(0); err != nil {
			return err
		}
	}
	return out.write(lines.Bytes())
}

// expand replaces patterns by the files that match, which Windows shells leave undone.
func expand(patterns []string) (paths []string) {
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(pattern) // a malformed pattern is a plain name
		if _, err := os.Stat(pattern); err == nil || len(matches) == 0 {
			matches = []string{pattern}
		}
		paths = append(paths, matches...)
	}
	return paths
}

// readShards returns the files that have rows, and a remark on each of the others.
func readShards(paths []string) (files []shardFile, unusable []string, err error) {
	for _, path := range paths {
		switch p, err := readFile(path); {
		case errors.Is(err, fs.ErrNotExist):
			unusable = append(unusable, path+" does not exist")
		case err != nil:
			return nil, nil, err
		case len(p.Rows) == 0:
			unusable = append(unusable, path+" has no rows")
		default:
			files = append(files, shardFile{path, p})
		}
	}
	if len(files) == 0 {
		return nil, nil, errors.New(strings.Join(append([]string{"there is nothing to merge"}, unusable...), "\n"))
	}
	return files, unusable, nil
}

// join puts the rows of the files in order. A row may come more than once, if
// its values agree.
func join(files []shardFile) (*Table, error) {
	// The description comes from the first shard that has a checksum, whatever the order of the files.
	rank := func(f shardFile) int {
		if f.id.hasChecksum {
			return f.id.shard
		}
		return maxShards + f.id.shard
	}
	first := slices.MinFunc(files, func(a, b shardFile) int { return rank(a) - rank(b) })
	whole := &Table{layout: first.layout, id: first.id}
	whole.id.shard, whole.id.shards = 1, 1
	rows, source := map[int]Row{}, map[int]string{}
	for _, file := range files {
		if err := file.differs(whole); err != nil {
			return nil, fmt.Errorf("%s belongs to another sweep than %s: %w", file.path, first.path, err)
		}
		for _, row := range file.Rows {
			have, ok := rows[row.Index]
			if ok && have.hasValues() && row.hasValues() && !agree(have, row) {
				return nil, fmt.Errorf("%s and %s disagree at %v", source[row.Index], file.path, row.Point)
			}
			if !ok || have.Failure != "" && row.hasValues() {
				rows[row.Index], source[row.Index] = row, file.path
			}
		}
	}
	for _, index := range slices.Sorted(maps.Keys(rows)) {
		whole.Rows = append(whole.Rows, rows[index])
	}
	return whole, nil
}

// missing describes the rows that a table lacks, by the shards of the file
// that has the most.
func missing(whole *Table, files []shardFile) []string {
	id := slices.MaxFunc(files, func(a, b shardFile) int { return a.id.shards - b.id.shards }).id
	lacks := map[int][]int{} // by shard
	for index, rows := 0, whole.Rows; index < id.points; index++ {
		if len(rows) > 0 && rows[0].Index == index {
			rows = rows[1:]
		} else {
			lacks[index%id.shards+1] = append(lacks[index%id.shards+1], index)
		}
	}
	shards := slices.Sorted(maps.Keys(lacks))
	lines := []string{fmt.Sprintf("missing %d of %s; shards of %d to run again: %s",
		id.points-len(whole.Rows), count(id.points, "row"), id.shards, ranges(shards))}
	const most = 20
	for _, id.shard = range shards[:min(most, len(shards))] {
		indices, where := lacks[id.shard], "no file has its"
		if i := slices.IndexFunc(files, func(f shardFile) bool { return f.id.shard == id.shard && f.id.shards == id.shards }); i >= 0 {
			where = fmt.Sprintf("%s lacks %d of its", files[i].path, len(indices))
		}
		lines = append(lines, fmt.Sprintf("shard %d/%d: %s %s (index %s)",
			id.shard, id.shards, where, count(id.rows(), "row"), abridged(indices)))
	}
	if len(shards) > most {
		lines = append(lines, "and "+count(len(shards)-most, "more shard"))
	}
	return lines
}

// ranges writes ascending numbers as sbatch --array takes them: 1-3,7.
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		part := strconv.Itoa(numbers[0])
		if n > 1 {
			part += "-" + strconv.Itoa(numbers[n-1])
		}
		parts, numbers = append(parts, part), numbers[n:]
	}
	return strings.Join(parts, ",")
}

// abridged lists numbers, leaving out the middle of a long list.
func abridged(numbers []int) string {
	if len(numbers) > 4 {
		return fmt.Sprintf("%d, %d, …, %d", numbers[0], numbers[1], numbers[len(numbers)-1])
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}
