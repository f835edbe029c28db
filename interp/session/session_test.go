package session

import (
	"context"
	"errors"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"rhp/interp"
	"rhp/lib/interrupt"
)

// An exchange is an input of a transcript and what it should print.
type exchange struct{ input, want string }

func readTranscript(t *testing.T, path string) (all []exchange) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(strings.ReplaceAll(string(text), "\r\n", "\n")) {
		if input, ok := strings.CutPrefix(line, "> "); ok {
			all = append(all, exchange{input: input})
		} else if more, ok := strings.CutPrefix(line, ". "); ok {
			all[len(all)-1].input += more
		} else if line != "\n" && !strings.HasPrefix(line, "# ") {
			all[len(all)-1].want += line
		}
	}
	return all
}

// Each transcript is also saved and run as a script, which must print what the successful inputs printed.
func TestTranscripts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txt")
	if len(paths) == 0 {
		t.Fatal("no transcripts")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			var out, printed strings.Builder
			s := New(interp.Config{Stdout: &out, Stderr: &out})
			defer s.Close()
			for _, x := range readTranscript(t, path) {
				out.Reset()
				result, err := s.Eval(t.Context(), x.input)
				var values []any
				for _, v := range result.Values {
					values = append(values, v.Value)
				}
				if n := len(values); n > 0 && values[n-1] == nil && strings.HasSuffix(x.input, ")\n") {
					values = values[:n-1] // a call's nil error
				}
				if len(values) > 0 {
					fmt.Fprintln(&out, values...)
				}
				if err != nil {
					out.WriteString("error: " + err.Error() + "\n")
				} else {
					printed.WriteString(out.String())
				}
				for _, note := range result.Notes {
					out.WriteString("note: " + note + "\n")
				}
				if out.String() != x.want {
					t.Errorf("> %sgot:\n%swant:\n%s", x.input, &out, x.want)
				}
			}
			source, err := s.Source()
			if err != nil {
				t.Fatalf("%v\n%s", err, source)
			}
			out.Reset()
			err = interp.Run(t.Context(), interp.NewScript("saved.go", []byte(source)), interp.Config{Stdout: &out, Stderr: &out})
			if got := out.String(); err != nil || got != printed.String() {
				t.Errorf("the saved script gave error %v and\n%swant:\n%s\n%s", err, got, &printed, source)
			}
		})
	}
}

func eval(t testing.TB, s *Session, src string) string {
	t.Helper()
	result, err := s.Eval(context.Background(), src)
	if err != nil {
		t.Fatalf("%s: %v", src, err)
	}
	if len(result.Values) == 0 {
		return ""
	}
	return fmt.Sprint(result.Values[0].Value)
}

func TestInterrupt(t *testing.T) {
	s := New(interp.Config{})
	defer s.Close()
	eval(t, s, `n := 1; double := func() int { return 2 * n }; var mu, gate sync.Mutex; var wg sync.WaitGroup
		func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }
		func slow(n uint) uint { if n < 2 { return n }; return slow(n-1) + slow(n-2) }
		func locked() { mu.Lock(); defer mu.Unlock(); for { fmt.Sprint() } }`)
	for _, endless := range []string{
		"for { n++ }", "for { _ = fmt.Sprint(n) }", "fib(99)", "slow(99)", "<-make(chan int)", "select {}", "locked()",
		"time.Sleep(time.Hour)", "for { func() { defer func() { recover() }(); for {} }() }",
		"<-interrupt.Context().Done(); n = 7", "wg.Add(1); wg.Wait(); n = 7", "gate.Lock(); gate.Lock(); n = 7",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
		_, err := s.Eval(ctx, endless)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got error %v", endless, err)
		}
		if got := eval(t, s, "mu.Lock(); mu.Unlock(); double() + fib(10)"); got != "57" {
			t.Errorf("after %s: got %s, want 57", endless, got)
		}
	}
	// The last input was left behind in a compiled call. It must not go on when that returns.
	if got := eval(t, s, "gate.Unlock(); time.Sleep(20 * time.Millisecond); n"); got != "1" {
		t.Errorf("an interrupted input went on and set n to %s", got)
	}
	if interrupt.Context().Done() != nil {
		t.Error("an input's context is still the default")
	}
}

func TestBackgroundPanicIsReported(t *testing.T) {
	s := New(interp.Config{})
	defer s.Close()
	eval(t, s, `go func() { <-time.After(50 * time.Millisecond); panic("late") }()`)
	for s.engine.Machine.Failure() == nil {
		time.Sleep(time.Millisecond)
	}
	result, err := s.Eval(t.Context(), "1")
	if err != nil || len(result.Notes) != 1 || !strings.Contains(result.Notes[0], "panic: late") {
		t.Errorf("got %v, %v", result, err)
	}
}

func TestEndlessRecursion(t *testing.T) {
	s := New(interp.Config{})
	defer s.Close()
	s.engine.Machine.MaxStack = 8 << 20
	eval(t, s, `type T int
		func (t T) String() string { return fmt.Sprintf("%v", t) }
		func numeric(n int) int { return numeric(n+1) + 1 }
		func guarded(n uint) { defer func() { recover() }(); guarded(n) }`)
	for src, want := range map[string]string{
		"fmt.Sprint(T(1))": "input1:2 in main.(T).String", "numeric(0)": "input1:3 in main.numeric",
		"guarded(0)": "input1:4 in main.guarded", "go guarded(0); select {}": "input1:4 in main.guarded",
	} {
		want = "fatal error: stack overflow (endless recursion?)\n\t" + want + "\n\t..."
		if _, err := s.Eval(t.Context(), src); err == nil || err.Error() != want {
			t.Errorf("%s: got %v", src, err)
		}
	}
}

func TestEveryPackageImports(t *testing.T) {
	s := New(interp.Config{})
	for _, path := range interp.Packages() {
		eval(t, s, `import _ "`+path+`"`)
	}
	if got := eval(t, s, "fmt.Sprint(math.Pi-3.141592653589793, math.MaxUint64>>60, math.SmallestNonzeroFloat64, os.PathListSeparator > 'z')"); got != "2.384626433832795e-16 15 5e-324 false" {
		t.Errorf("constants are %s", got)
	}
}

func TestRunThenStay(t *testing.T) {
	var out strings.Builder
	s := New(interp.Config{Stdout: &out, Stderr: &out})
	defer s.Close()
	script, err := interp.Open("../testdata/project")
	if err != nil {
		t.Fatal(err)
	}
	if err := s.Run(t.Context(), script, []string{"project", "-n", "4"}); err != nil {
		t.Fatal(err)
	}
	if got := eval(t, s, "fmt.Sprint(square, *n, shape.Area(square), greeting())"); got != "square of side 4 4 16hello" {
		t.Errorf("got %q", got)
	}
	var names []string
	for _, v := range s.Vars() {
		names = append(names, v.Name)
	}
	if !slices.Equal(names, []string{"n", "square"}) {
		t.Errorf("the variables are %v", names)
	}
}

func TestLooking(t *testing.T) {
	s := New(interp.Config{})
	defer s.Close()
	eval(t, s, "type V struct{ x float64 }; vs := []V{{1}}")
	if tv, err := s.TypeOf("cmplx.Rect(vs[5].x, 1)"); err != nil || tv.Type.String() != "complex128" {
		t.Errorf("got %v, %v", tv.Type, err)
	}
	if _, err := s.TypeOf("vs.y"); err == nil {
		t.Error("a missing field has a type")
	}
	if _, ok := s.Lookup("math").(*types.PkgName); !ok || s.Lookup("nothing") != nil {
		t.Error("Lookup is wrong")
	}
	if names := s.Names(); !slices.Contains(names, "vs") || !slices.Contains(names, "cmat") {
		t.Errorf("the names are %v", names)
	}
}

func TestIncomplete(t *testing.T) {
	for src, want := range map[string]bool{
		"": false, "x": false, "x +": true, "f(1,": true, "if x {": true, "if x {\n}": false, "`a": true, `"a`: false,
		"/* a": true, "x // {": false, "}": false, "x.": true, "x := [": true, "x −": false, `"{"`: false,
	} {
		if got := Incomplete(src); got != want {
			t.Errorf("Incomplete(%q) = %v", src, got)
		}
	}
}

func BenchmarkFirstLine(b *testing.B) {
	for b.Loop() {
		eval(b, New(interp.Config{}), "rh.M2(1, 2, 3, cmplx.Exp(1))")
	}
}

func BenchmarkLineAfter500(b *testing.B) {
	s := New(interp.Config{Stdout: os.Stdout})
	for i := range 250 {
		eval(b, s, fmt.Sprintf("x%d := %d.5", i, i))
		eval(b, s, fmt.Sprintf("func f%d(z float64) float64 { return z * x%d }", i, i))
	}
	for b.Loop() {
		eval(b, s, "f7(x200) + math.Sqrt(2)")
	}
}

func TestKeep(t *testing.T) {
	s := New(interp.Config{})
	defer s.Close()
	eval(t, s, "type T int; var old []int; nan := math.NaN(); func f() int { return 1 }; g := f")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	eval(t, s, "var stop func()")
	s.engine.Program.Variable(s.Lookup("stop").(*types.Var)).Set(reflect.ValueOf((func())(cancel)))
	result, err := s.Eval(ctx, `nan := nan; var fresh []T
		func f() int { return 2 }; func (T) String() string { return "t" }
		for i := 0; ; i++ { if i == 3 { stop(); select {} }; old, fresh = append(old, i), append(fresh, 0) }
		never := 1`)
	if got := fmt.Sprint(result.PutBack, result.Forgotten); !errors.Is(err, context.Canceled) || got != "[old] [fresh]" {
		t.Fatalf("got %s, %v", got, err)
	}
	if got := eval(t, s, "fmt.Sprint(old, g(), T(0))"); got != "[] 1 0" {
		t.Errorf("put back: %s", got)
	}
	if _, err := s.Eval(t.Context(), "fresh"); err == nil {
		t.Error("fresh is defined")
	}
	if err := s.Keep(); err != nil || eval(t, s, "fmt.Sprint(old, g(), fresh)") != "[0 1 2] 2 [t t t]" || s.Lookup("never") != nil {
		t.Errorf("kept: %v, %v", s.Vars(), err)
	}
	if source, err := s.Source(); err != nil || !strings.Contains(source, "was kept.\n\tfor i := 0") {
		t.Errorf("%v\n%s", err, source)
	}
	if s.Keep() == nil {
		t.Error("kept twice")
	}
	if _, err := s.Eval(t.Context(), "old = nil; panic(0)"); err == nil || eval(t, s, "other := 1") != "" || s.Keep() == nil {
		t.Error("kept past a definition")
	}
}
