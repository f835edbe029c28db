package interp

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"
)

// program returns a script whose line 1 imports what body mentions of some common packages.
func program(body string) *Script {
	head := "package main; "
	for _, path := range []string{"flag", "fmt", "io", "log", "os", "reflect", "runtime", "sort", "sync", "time", "rhp/stdlib/rh"} {
		if regexp.MustCompile(`\b` + filepath.Base(path) + `\.`).MatchString(body) {
			head += `import "` + path + `"; `
		}
	}
	return NewScript("s.go", []byte(head+"\n"+body))
}

func TestIllTyped(t *testing.T) {
	for name, want := range map[string]string{
		"assign_complex_to_float": "11:6: cannot use z * z (value of type complex128) as float64 value in assignment",
		"assign_float_to_complex": "11:6: cannot use x * x (value of type float64) as complex128 value in assignment",
		"assign_int_quotient":     "10:18: cannot use k / n (value of type int) as float64 value in variable declaration",
		"map_field_assign":        "12:2: cannot assign to struct field m[1].w in map",
		"missing_return":          "12:1: missing return",
		"return_complex_as_float": "8:39: cannot use z * z (value of type complex128) as float64 value in return statement",
		"return_float_as_int":     "8:32: cannot use x * x (value of type float64) as int value in return statement",
		"unused_result":           "10:2: z * 2 (value of type complex128) is not used",
		"unused_variable":         "11:3: declared and not used: s",
		"wrong_method_signature":  "14:12: cannot use G{} (value of struct type G) as S value in variable declaration: G does not",
	} {
		path := filepath.Join("testdata", "conformance", "illtyped", name+".go")
		s, err := Open(path)
		if err != nil {
			t.Fatal(err)
		}
		if err := Check(s); err == nil || !strings.HasPrefix(err.Error(), path+":"+want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for body, want := range map[string]string{
		`import "unsafe"; var _ unsafe.Pointer; func main() {}`: "s.go:2:8: could not import unsafe (not supported in scripts)",
		`import "C"; func main() {}`:                            "s.go:2:8: could not import C (not supported in scripts)",
		`import _ "net/http"; func main() {}`:                   "s.go:2:10: could not import net/http (it is neither built",
		`func main() { println(1); runtime.Caller(0) }`:         "s.go:2:35: not supported in scripts: runtime.Caller",
		"//go:embed x\nvar x string; func main() {}":            "s.go:2:1: not supported in scripts: //go:embed",
		`func f(); func main() {}`:                              "s.go:2:6: ",
		`func f() {}`:                                           "s.go:1:9: function main is undeclared in the main package",
		`func main() { println(−1) }`:                           "s.go:2:23: typographic minus − (U+2212) is not Go: write - in its place",
		`func main() { println(“a”) }`:                          `s.go:2:23: typographic quote “ (U+201C) is not Go: write " in its place`,
		"func main() {\u00A0}":                                  "s.go:2:14: no-break space",

		"type I interface{ M() }\nfunc main() { println(reflect.TypeOf(new(I)).Elem().NumMethod()) }": "s.go:3:41: not supported in scripts: reflection on the interface type main.I",
	} {
		out, err := output(t, program(body))
		if err == nil || !strings.HasPrefix(err.Error(), want) || out != "" || ExitCode(err) != 1 {
			t.Errorf("%s: printed %q and gave %v, want %s", body, out, err, want)
		}
	}
}

func TestEndings(t *testing.T) {
	for _, test := range []struct {
		name, body, out, err string
		code                 int
	}{
		{"exit", `func main() { defer fmt.Print("no"); defer func() { recover() }(); fmt.Print("a"); os.Exit(3) }`, "a", "exit status 3", 3},
		{"exit 0 elsewhere", `func main() { go os.Exit(0); time.Sleep(time.Hour); fmt.Print("no") }`, "", "", 0},
		{"log", `func main() { log.SetFlags(0); log.New(os.Stderr, "p ", 0).Fatalf("%d", 1) }`, "p 1\n", "exit status 1", 1},
		{"flag", `func main() { flag.Int("n", 0, "size"); flag.Parse() }`,
			"flag provided but not defined: -x\nUsage of script:\n  -n int\n    \tsize\n", "exit status 2", 2},
		{"arguments", `func main() { x := flag.Int("x", 0, ""); flag.Parse(); fmt.Print(*x, os.Args) }`, "-10 [script -x -10]", "", 0},
		{"stack", `type T struct{}
			func (*T) at(s []float64) float64 {
				return s[2]
			}
			func main() {
				defer fmt.Print("deferred")
				sort.Search(1, func(int) bool {
					return new(T).at(nil) > 0
				})
			}`, "deferred", `panic: runtime error: index out of range [2] with length 0
	s.go:4 in main.(*T).at
	s.go:9 in main.main.func1
	s.go:8 in main.main`, 2},
		{"value", `type E int
			func (E) Error() string { fmt.Print(); return "mine" }
			var _ = func() int { panic(E(1)) }()
			func main() {}`, "", "panic: mine\n\ts.go:4 in main.init.func1\n\ts.go:4 in main.init", 2},
		{"goroutine", `func main() { var wg sync.WaitGroup
			wg.Go(func() { var p *int; *p = 1 })
			time.Sleep(time.Hour) }`, "", "panic: runtime error: invalid memory address or nil pointer dereference\n\ts.go:3 in main.main.func1", 2},
		{"deadlock", `func main() { var wg sync.WaitGroup; wg.Go(func() { <-make(chan int) })
			wg.Wait() }`, "", "fatal error: all goroutines are asleep - deadlock!\n\ts.go:3 in main.main", 2},
		{"asleep", `func main() { c := make(chan int); go func() { time.Sleep(150 * time.Millisecond); c <- 1 }(); fmt.Print(<-c) }`, "1", "", 0},
	} {
		t.Run(test.name, func(t *testing.T) {
			bothWays(t, program(test.body), func(t *testing.T, s *Script) {
				out, err := output(t, s, "-x", "-10")
				text := ""
				if err != nil {
					text = err.Error()
				}
				if out != test.out || text != test.err || ExitCode(err) != test.code {
					t.Errorf("printed %q and ended with code %d and\n%s", out, ExitCode(err), text)
				}
			})
		})
	}
}

// Each kind of failure is reported at its own line, also in a function that is compiled into its caller.
func TestPlaceOfPanic(t *testing.T) {
	for _, failure := range []string{
		"s[n+2]", "1 / n", "*p", "f()", "len(s[:n+4])", "len(make([]int, n-1))", "int(real(rh.Scalar(1).At(n+5, 0)))",
		"1 << (n - 1)", "len(new([3]int)[:n+4])", "len(new([3]int)[:1:n-1])", "x.(int)", "map[any]int{}[x]", `int("a"[n+1])`,
		"len(e.Error())", "len(fmt.Sprint(x == x))",
	} {
		bothWays(t, program(`func fail(n int, s []int, p *int, f func() int, x any, e error) int {
				s[n] = s[n+1]
				return `+failure+`
			}
			func pass() int { return 1 + fail(0, make([]int, 2, 3), nil, nil, []int{}, nil) }
			func main() { pass() }`), func(t *testing.T, s *Script) {
			const want = "\n\ts.go:4 in main.fail\n\ts.go:6 in main.pass\n\ts.go:7 in main.main"
			if _, err := output(t, s); err == nil || !strings.HasSuffix(err.Error(), want) || strings.Count(err.Error(), "\n") != 3 {
				t.Errorf("%s: %v", failure, err)
			}
		})
	}
}

func TestPanicInJump(t *testing.T) {
	bothWays(t, program(`func entry(z complex128) complex128 {
			return []complex128{1}[int(real(z))+5]
		}
		func main() {
			p := rh.NewProblem()
			p.Add(rh.Segment(0, 1), func(z complex128) rh.Matrix { return rh.Scalar(entry(z)) })
			_, err := rh.Collocate(p)
			fmt.Print(err)
		}`), func(t *testing.T, s *Script) {
		out, err := output(t, s)
		if want := "with length 1\n\ts.go:3 in main.entry\n\ts.go:7 in main.main.func1"; err != nil || !strings.Contains(out, want) {
			t.Errorf("printed %q, %v", out, err)
		}
	})
}

func TestEncodings(t *testing.T) {
	const text = "package main\r\nimport \"fmt\"\r\nfunc main() { fmt.Print(`Φ\r\n`) }\r\n"
	wide := func(order binary.AppendByteOrder, text string) (b []byte) {
		for _, unit := range utf16.Encode([]rune(text)) {
			b = order.AppendUint16(b, unit)
		}
		return b
	}
	for name, data := range map[string][]byte{
		"mark":       []byte("\uFEFF#!/usr/bin/env rhp\r\n" + text),
		"CR":         []byte(strings.ReplaceAll(text, "\n", "")),
		"UTF-16LE":   wide(binary.LittleEndian, "\uFEFF"+text),
		"UTF-16BE":   wide(binary.BigEndian, "\uFEFF"+text),
		"UTF-16 raw": wide(binary.LittleEndian, text),
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "s.go"), data, 0o666); err != nil {
			t.Fatal(err)
		}
		s, err := Open(dir)
		if err != nil {
			t.Fatal(err)
		}
		if out, err := output(t, s); out != "Φ\n" || err != nil {
			t.Errorf("%s: printed %q, %v", name, out, err)
		}
	}
}

func TestStandardInput(t *testing.T) {
	var out strings.Builder
	s := program(`func main() { var n int; fmt.Scan(&n); fmt.Print(n+1); io.Copy(os.Stdout, os.Stdin) }`)
	if err := Run(t.Context(), s, Config{Stdin: strings.NewReader("41 rest"), Stdout: &out}); err != nil || out.String() != "42rest" {
		t.Errorf("printed %q, %v", &out, err)
	}
}

func TestFilesAndPackages(t *testing.T) {
	const want = "init unit\ninit shape 1\ninit main\nhello square of side 3 shape.Square 9 [\"x\"]\n"
	for _, paths := range [][]string{{"testdata/project"}, {"testdata/project/main.go", "testdata/project/greeting.go"}} {
		s, err := Open(paths...)
		if err != nil {
			t.Fatal(err)
		}
		if out, err := output(t, s, "-n", "3", "x"); out != want || err != nil {
			t.Errorf("%v: printed %q, %v", paths, out, err)
		}
	}
}

func TestPackagesWithoutModule(t *testing.T) {
	dir := t.TempDir()
	run := func(files map[string]string) (string, error) {
		for name, text := range files {
			path := filepath.Join(dir, name)
			if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
				t.Fatal(err)
			}
		}
		s, err := Open(filepath.Join(dir, "main.go"))
		if err != nil {
			t.Fatal(err)
		}
		return output(t, s)
	}
	out, err := run(map[string]string{
		"main.go": `package main; import ("./a"; "b"); func main() { b.N++; println(a.Get()) }`,
		"a/a.go":  `package a; import "mine/b"; func Get() int { return b.N }`,
		"b/b.go":  `package b; var N = 1`,
	})
	if out != "2\n" || err != nil {
		t.Errorf("printed %q, %v", out, err)
	}
	for text, want := range map[string]string{
		`package b; var N int = ""`:          `b.go:1:24: cannot use ""`,
		`package b; import _ "a"; var N = 1`: "b.go:1:21: could not import a (import cycle not allowed)",
	} {
		if _, err := run(map[string]string{"b/b.go": text}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
