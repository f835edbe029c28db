package interp

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// forSpeedPrograms visits the programs in testdata/speed. Each consists of main.go and one other file.
func forSpeedPrograms(t testing.TB, visit func(name string, s *Script, files []string)) {
	outputs, _ := filepath.Glob("testdata/speed/*.out")
	if len(outputs) < 5 {
		t.Fatal("programs are missing")
	}
	for _, path := range outputs {
		stem := strings.TrimSuffix(path, ".out")
		files := []string{"testdata/speed/main.go", stem + ".go"}
		s, err := Open(files...)
		if err != nil {
			t.Fatal(err)
		}
		visit(filepath.Base(stem), s, files)
	}
}

// The file NAME.out is what compiled Go prints for the size 1.
func TestSpeedPrograms(t *testing.T) {
	forSpeedPrograms(t, func(name string, s *Script, _ []string) {
		want := readFile(t, filepath.Join("testdata", "speed", name+".out"))
		if got, err := output(t, s, "1"); err != nil || got != want {
			t.Errorf("%s: error %v; %s", name, err, firstDifference(got, want))
		}
	})
}

// BenchmarkPrograms runs each program as a script, loading included, and as a compiled process, by turns. It reports
// the ratio of their best times.
func BenchmarkPrograms(b *testing.B) {
	const size = "30"
	forSpeedPrograms(b, func(name string, s *Script, files []string) {
		b.Run(name, func(b *testing.B) {
			binary := filepath.Join(b.TempDir(), name+".exe")
			if out, err := exec.Command("go", append([]string{"build", "-o", binary}, files...)...).CombinedOutput(); err != nil {
				b.Fatalf("go build: %v\n%s", err, out)
			}
			compiled, script := time.Hour, time.Hour
			for b.Loop() {
				start := time.Now()
				want, compiledErr := exec.Command(binary, size).Output()
				middle := time.Now()
				got, err := output(b, s, size)
				compiled, script = min(compiled, middle.Sub(start)), min(script, time.Since(middle))
				if err != nil || compiledErr != nil || got != string(want) {
					b.Fatalf("errors %v and %v; %s", err, compiledErr, firstDifference(got, string(want)))
				}
			}
			b.ReportMetric(float64(script.Nanoseconds()), "ns/op")
			b.ReportMetric(script.Seconds()/compiled.Seconds(), "×compiled")
		})
	})
}
