package sweep

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func identityFor(g Grid) identity {
	return must(newRun(g, []string{"y"}, identityOf, configure(nil))).table.id
}

func TestChecksumTellsRoundingFromChange(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 3))
	for trial := range 300 {
		n := 2 + random.IntN([]int{5, 3000}[trial%2])
		from, step := 600*random.Float64()-300, 100*random.Float64()/float64(n)
		here, there := make([]float64, n), make([]float64, n)
		for i := range n {
			if trial%3 == 0 { // through zero
				from = -float64(n/2) * step
			}
			here[i], there[i] = from+float64(float64(i)*step), math.FMA(float64(i), step, from)
			if trial%3 != 0 {
				here[i], there[i] = math.Exp(here[i]), math.Exp(there[i])*(1+0x1p-52*float64(random.IntN(3)-1))
			}
		}
		id := identityFor(List("x", here...))
		if !id.sameGrid(identityFor(List("x", there...))) {
			t.Fatalf("trial %d: rounding makes another grid", trial)
		}
		i := random.IntN(n - 1)
		moved, swapped, scaled := slices.Clone(there), slices.Clone(there), slices.Clone(there)
		moved[i] += 1e-6 * max(math.Abs(there[i]), math.Abs(there[i+1]))
		swapped[i], swapped[i+1] = there[i+1], there[i]
		for i := range scaled {
			scaled[i] *= 2
		}
		for k, other := range [][]float64{moved, swapped, scaled} {
			if id.sameGrid(identityFor(List("x", other...))) {
				t.Fatalf("trial %d: change %d goes unnoticed", trial, k)
			}
		}
	}
	if end := math.Exp(1); !identityFor(Range("x", 0, end, 9)).sameGrid(identityFor(Range("x", 0, math.Nextafter(end, 3), 9))) {
		t.Error("rounding an end makes another range")
	}
	// Saved files hold checksums, so the formula must stay.
	saved := identity{points: 8, params: 2, checksum: 0x1350e93009e559, hasChecksum: true}
	if id := identityFor(sampleGrid); !saved.sameGrid(id) {
		t.Errorf("the checksum is %#x", id.checksum)
	}
}

func TestFilesFromUnlikeProcessors(t *testing.T) {
	t.Chdir(t.TempDir())
	here, there := List("x", 1e-3, 1e-2, 0.1, 1), List("x", math.Nextafter(1e-3, 1), 1e-2, 0.1, math.Nextafter(1, 0))
	y := []string{"y"}
	must(Run(here, y, identityOf, WithShard(1, 2), WithFile("1.csv")))
	must(Run(there, y, identityOf, WithShard(2, 2), WithFile("2.csv")))
	must(Run(List("x", 1e-3, 1e-2, 0.1, 1.001), y, identityOf, WithShard(2, 2), WithFile("other.csv")))
	var forward, backward strings.Builder
	if err := errors.Join(Merge([]string{"1.csv", "2.csv"}, WithWriter(&forward)), Merge([]string{"2.csv", "1.csv"}, WithWriter(&backward))); err != nil ||
		forward.String() != backward.String() || !strings.Contains(forward.String(), "\n3,0.9999999999999999,") {
		t.Errorf("error %v, merged\n%s\n%s", err, &forward, &backward)
	}
	wantError(t, Merge([]string{"1.csv", "other.csv"}, quiet), "other values of x")

	part := strings.TrimSuffix(contents("1.csv"), "\n")
	for _, text := range []string{part, regexp.MustCompile(` sum=\w+`).ReplaceAllString(part, "")} {
		path := write(t, "1.csv", text)
		_, err := Run(List("x", 1e-3, 1e-2, 0.2, 1), y, identityOf, WithShard(1, 2), WithFile(path))
		wantError(t, err, "other values of x")
		if _, err := Run(there, y, identityOf, WithShard(1, 2), WithFile(path)); err != nil || contents(path) != text+"\n" {
			t.Errorf("error %v, continued to\n%s", err, contents(path))
		}
	}
}

func TestOpenStreamsAreNotContinued(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("streams have no names")
	}
	log := must(os.Create(filepath.Join(t.TempDir(), "job.log")))
	link := filepath.Join(t.TempDir(), "u.csv")
	if err := os.Symlink("/dev/stdout", link); err != nil {
		t.Fatal(err)
	}
	stdout, want := os.Stdout, ""
	os.Stdout = log
	defer func() { os.Stdout = stdout }()
	for _, path := range []string{"/dev/stdout", "-", "/dev/fd/1", link, fmt.Sprint("/dev/fd/", log.Fd()), "/dev/stdout"} {
		must(log.WriteString("job starts\n"))
		must(runSample(WithFile(path)))
		want += "job starts\n" + sampleText()
	}
	if err := log.Close(); err != nil || contents(log.Name()) != want {
		t.Errorf("error %v, log\n%s", err, contents(log.Name()))
	}
}

func TestEndings(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, opening := range map[string]string{"u.TSV": "index\tt\t", "u.dat": "index,t,", "u.3": "index,t,", "u": "index,t,", "u.ndjson": `{"index"`} {
		want := must(runSample(WithFile(name)))
		if !strings.HasPrefix(contents(name), opening) || fmt.Sprint(must(Read(name)).Rows) != fmt.Sprint(want.Rows) {
			t.Errorf("%s holds\n%s", name, contents(name))
		}
	}
	for _, name := range []string{"u.npy", "u.csv.gz", "u.XLSX", "u.jsonl.zst", "u.h5", "u.png"} {
		_, err := runSample(WithFile(name))
		wantError(t, err, "does not write ."+ending(name))
		wantError(t, Merge([]string{"u.dat"}, WithFile(name)), "does not write")
		if _, err := os.Stat(name); err == nil {
			t.Errorf("%s was made", name)
		}
	}
	// The first release wrote CSV under such names.
	for _, name := range []string{"old.tsv", "old.npy"} {
		path := write(t, name, strings.TrimSuffix(sampleText(), "\n"))
		if must(runSample(WithFile(path))); contents(path) != sampleText() {
			t.Errorf("%s was continued to\n%s", name, contents(path))
		}
	}
}

func TestTextIsNoFormula(t *testing.T) {
	texts := []string{"=1+1", "+1", "-x is bad", "@SUM(A1)", "'=1", "'plain'", "a=b"}
	for _, f := range []format{formatCSV, formatTSV} {
		path := filepath.Join(t.TempDir(), "y."+f.String())
		must(Run(Range("-x", -6, 0, len(texts)), []string{"=y"}, func(at Point) ([]complex128, float64, error) {
			return nil, 0, errors.New("\t" + texts[at.Index])
		}, WithFile(path)))
		if cell := regexp.MustCompile(`[,\t]"?([=+@]|-x)`).FindString(contents(path)); cell != "" {
			t.Errorf("a cell starts with %q", cell)
		}
		for i, row := range must(Read(path)).Rows {
			if row.Failure != texts[i] || row.Real("-x") != float64(i-6) {
				t.Errorf("read back %v, want %s", row, texts[i])
			}
		}
	}
}

// A writer that takes no lock is what a second sweep looks like where locks do not hold.
func TestSecondWriterWithoutALock(t *testing.T) {
	lines := strings.SplitAfter(sampleText(), "\n")
	for _, have := range []int{0, 5} { // the other gets ahead during a new row, or while an old one is checked
		path := write(t, "w.csv", strings.Join(lines[:have], ""))
		_, err := Run(sampleGrid, sampleNames, func(at Point) ([]complex128, float64, error) {
			if at.Index == 3 {
				if err := os.WriteFile(path, []byte(sampleText()), 0o666); err != nil {
					t.Error(err)
				}
			}
			return sample(at)
		}, WithReal("size"), WithSettings("a=1; b=2"), WithFile(path), WithCores(1))
		if wantError(t, err, "another sweep is writing"); contents(path) != sampleText() {
			t.Errorf("the other's file became\n%s", contents(path))
		}
	}
}
