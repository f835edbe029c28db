package interp

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"rhp/interp/internal/randprog"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the seed of the first random program")
	programs  = flag.Uint64("programs", 2, "the number of random programs, of 20 cases each")
	trace     = flag.Bool("trace", false, "make random programs print each statement, to find the one that goes wrong")
)

// compiled returns what a program prints under go run.
func compiled(t *testing.T, source string) string {
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("go", "run", path).CombinedOutput()
	if err != nil {
		t.Fatalf("go run: %v\n%s", err, out)
	}
	return string(out)
}

func TestRandomPrograms(t *testing.T) {
	if randprog.Fuses() {
		t.Skip("here the compiler fuses multiplications and additions, which changes the rounding")
	}
	for seed := *firstSeed; seed < *firstSeed+*programs; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			source := randprog.Program(seed, 20, *trace)
			want := compiled(t, source)
			if strings.Count(want, "<nil>") < 20 {
				t.Fatal("a case panics under compiled Go")
			}
			bothWays(t, NewScript("random.go", []byte(source)), func(t *testing.T, s *Script) {
				if got, err := output(t, s); err != nil || got != want {
					t.Errorf("error %v; %s", err, firstDifference(got, want))
				}
			})
		})
	}
}
