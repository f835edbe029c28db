package sweep

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// shards runs the sample in n shards and returns their files, the last first.
func shards(t *testing.T, n int, ending string, options ...Option) (paths []string) {
	dir := t.TempDir()
	for i := n; i > 0; i-- {
		path := filepath.Join(dir, fmt.Sprint(i, ending))
		must(runSample(append(options, WithShard(i, n), WithFile(path))...))
		paths = append(paths, path)
	}
	return paths
}

func TestMergeEqualsOneRun(t *testing.T) {
	want := map[string]string{".csv": sampleText(), ".jsonl": sampleText(WithJSONLines())}
	for _, n := range []int{1, 3, 8, 11} {
		for from := range want {
			paths := shards(t, n, from)
			var out strings.Builder
			if err := Merge(paths, WithWriter(&out)); err != nil || out.String() != want[from] {
				t.Errorf("%d shards: error %v, rows\n%s", n, err, &out)
			}
			for to := range want {
				// The second time, the result is among the inputs, as with a glob.
				path := filepath.Join(t.TempDir(), "all"+to)
				for _, inputs := range [][]string{paths, append(paths, path)} {
					if err := Merge(inputs, WithFile(path)); err != nil || contents(path) != want[to] {
						t.Errorf("%d shards from %s to %s: error %v", n, from, to, err)
					}
				}
			}
		}
	}
}

func TestMergeNamesWhatIsMissing(t *testing.T) {
	paths := shards(t, 4, ".csv")
	t.Chdir(filepath.Dir(paths[0]))
	for name, size := range map[string]int{"2.csv": len(contents("2.csv")) - 1, "4.csv": 9} {
		if err := os.Truncate(name, int64(size)); err != nil {
			t.Fatal(err)
		}
	}
	const want = `merge: missing 5 of 8 rows; shards of 4 to run again: 1-2,4
shard 1/4: no file has its 2 rows (index 0, 4)
shard 2/4: 2.csv lacks 1 of its 2 rows (index 5)
shard 4/4: no file has its 2 rows (index 3, 7)
4.csv has no rows
5.csv does not exist`
	if err := Merge([]string{"[23].csv", "4.csv", "5.csv"}, WithFile("all.csv")); err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
	if _, err := os.Stat("all.csv"); err == nil {
		t.Error("an incomplete merge was written")
	}
}

func TestMergeRefuses(t *testing.T) {
	paths, other := shards(t, 2, ".csv"), shards(t, 2, ".csv", WithSettings("c=3"))
	notes := write(t, "notes.csv", "x\n1\n")
	altered := write(t, "2.csv", strings.Replace(contents(paths[0]), ",1,0.7", ",1,0.8", 1))
	wantError(t, Merge(nil, quiet), "nothing to merge")
	wantError(t, Merge([]string{paths[0], other[1]}, quiet), "belongs to another sweep")
	wantError(t, Merge(append(paths, notes), quiet), "notes.csv: this is not the file of a sweep")
	wantError(t, Merge(append(paths, altered), quiet), "disagree at t = 1")
	for path, want := range map[string]string{notes: "not the file", altered: "disagree", other[0]: "other parameters", paths[0]: "holds shard 2/2"} {
		before := contents(path)
		if wantError(t, Merge(paths, WithFile(path)), want); contents(path) != before {
			t.Errorf("%s was changed", path)
		}
	}
}
