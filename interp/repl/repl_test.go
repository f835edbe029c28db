package repl

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/peterh/liner"

	"rhp/interp"
)

// The transcripts and the tests on a terminal are those of the command, in cmd/rhp.

func started(t testing.TB, inputs ...string) *REPL {
	r := New(interp.Config{Stdout: io.Discard, Stderr: io.Discard})
	t.Cleanup(r.Close)
	for _, input := range inputs {
		if err := r.Do(t.Context(), input); err != nil {
			t.Fatalf("%s: %v", input, err)
		}
	}
	return r
}

func TestCompletion(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("paint.go", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	r := started(t, "type inner struct{ depth int }", "type outer struct{ *inner; delta rh.Matrix }",
		"func (o *outer) deepen() {}", "θs := []outer{}", "var failure error", "func explode() outer { panic(1) }")
	for _, c := range []struct{ pending, line, want string }{
		{"", "cmpl", "cmplx cmplxs"},
		{"", "1 + θ", "θs"},
		{"", "rh.Segm", "Segment"},
		{"", "f(2*math.Sqrt2", "Sqrt2"},
		{"", "x := θs[len(θs)-1].de", "deepen delta depth"},
		{"", "-explode().delta.Inv().De", "Det"},
		{"", "for range (outer{}).dep", "depth"},
		{"", "failure.", "Error"},
		{"", "rh.Identity(2).sm", ""},
		{"", "nothing.", ""},
		{"", "1.", ""},
		{"", ").", ""},
		{"", "fallt", "fallthrough"},
		{"func f(lambda int) {\n", "return lam", "lambda"},
		{"func f(m rh.Matrix) {\n", "m.De", "Det"},
		{"for _, o := range θs {\nw := o.delta\n", "if true { g(w.De", "Det"},
		{"", "rh.NewProblem().Add(rh.Line(0, 0), func(z complex128) rh.Matrix { m := rh.Scalar(z); return m.In", "Inv"},
		{"", ":t", "time tour type"},
		{"", ":doc rh.Matrix.De", "Det"},
		{"", ":load paint", "paint.go"},
	} {
		head, choices := r.complete(c.pending, c.line)
		if strings.Join(choices, " ") != c.want {
			t.Errorf("%q completes to %q, want %q", c.line, choices, c.want)
		}
		for _, choice := range choices {
			if !strings.HasPrefix(head+choice, c.line) {
				t.Errorf("%q becomes %q", c.line, head+choice)
			}
		}
	}
}

func TestBlocksAreOneLineOfHistory(t *testing.T) {
	for input, want := range map[string][]string{
		"\n":                       nil,
		"x := 1 // one\n":          {"x := 1 // one"},
		"f(1,\n\t2,\n)\n":          {"f(1, 2, )"},
		"s := `a\nb`\n":            {"s := `a", "b`"},
		":time f(\n1)\n":           {":time f( 1)"},
		"var (\na = 1\nb = 2\n)\n": {"var ( a = 1; b = 2 )"},
		"for i := 0; ; i++ { // count\n\tx++\n\tbreak\n}\n": {"for i := 0; ; i++ { x++; break }"},
	} {
		if got := historyLines(input); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", input, got, want)
		}
	}
}

func TestHistoryFile(t *testing.T) {
	h := history(filepath.Join(t.TempDir(), "new", "history"))
	if lines, err := h.load(); err != nil || len(lines) > 0 {
		t.Fatal(lines, err)
	}
	for i := range 2*liner.HistoryLimit + 1 {
		if err := h.add(fmt.Sprint(i)); err != nil {
			t.Fatal(err)
		}
	}
	for range 2 { // before and after it is cut down
		lines, err := h.load()
		if err != nil || len(lines) != liner.HistoryLimit || lines[len(lines)-1] != fmt.Sprint(2*liner.HistoryLimit) {
			t.Fatal(len(lines), err)
		}
	}
	if _, err := history("repl_test.go").load(); err == nil {
		t.Error("another file was taken for a history")
	}
}

func TestHistoryMovesToTheStateFolder(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData", "RHP_HISTORY"} {
		t.Setenv(name, home)
	}
	t.Setenv("XDG_STATE_HOME", filepath.Join(home, "state"))
	config, err := os.UserConfigDir()
	old := history(filepath.Join(config, "rhp", "history"))
	for _, line := range []string{"x := 1", "written by an older rhp, later"} {
		_, made := old.load()
		if err := errors.Join(err, made, old.add(line), os.Unsetenv("RHP_HISTORY")); err != nil {
			t.Fatal(err)
		}
		h, err := findHistory()
		if lines, _ := h.load(); err != nil || string(h) != filepath.Join(home, "state", "rhp", "history") || !slices.Equal(lines, []string{"x := 1"}) {
			t.Errorf("%s has %q: %v", h, lines, err)
		}
	}
}

func TestTourFromAPipe(t *testing.T) {
	t.Chdir(t.TempDir())
	var out bytes.Buffer
	r := New(interp.Config{Stdin: strings.NewReader(":tour\nx = -100\nrh.Solve(p)\n:save tour.go\n"), Stdout: &out, Stderr: &out})
	defer r.Close()
	if err := r.Interact(t.Context()); err != nil {
		t.Fatalf("%v\n%s", err, &out)
	}
	script, err := Open("tour.go")
	if err != nil {
		t.Fatal(err)
	}
	var again bytes.Buffer
	if err := interp.Run(t.Context(), script, interp.Config{Stdout: &again}); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{out.String(), again.String()} {
		if !strings.Contains(text, "(0.20260521542") || !strings.Contains(text, "+0.0580287346") {
			t.Errorf("no u(-10) in\n%s", text)
		}
	}
}

// BenchmarkLine500 measures a simple line in a session that has had 500 inputs.
func BenchmarkLine500(b *testing.B) {
	var inputs []string
	for i := range 125 {
		inputs = append(inputs, fmt.Sprintf("x%d := %[1]d + 1i", i), fmt.Sprintf("type t%d struct{ z complex128 }", i),
			fmt.Sprintf("func f%d(z complex128) rh.Matrix { return rh.M2(1, x%[1]d*z, 0, 1) }", i), fmt.Sprintf("f%d(2)", i))
	}
	var r *REPL
	for i := range b.N {
		if i%100 == 0 {
			b.StopTimer()
			r = started(b, inputs...)
			b.StartTimer()
		}
		if err := r.Do(b.Context(), "f7(x99).Det() + 1"); err != nil {
			b.Fatal(err)
		}
	}
}
