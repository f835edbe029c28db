package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPipedInputs(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob("testdata/prompt/*.txt")
	if len(paths) == 0 {
		t.Fatal("no inputs")
	}
	for _, path := range paths {
		cmd := rhp(t, t.TempDir())
		cmd.Stdin = strings.NewReader(string(must(os.ReadFile(path))))
		if got := outcomeOf(t, cmd); got != (outcome{stdout: string(must(os.ReadFile(strings.TrimSuffix(path, "txt") + "out")))}) {
			t.Errorf("%s: %+v", path, got)
		}
	}
}

func TestFailuresNameTheirLines(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFiles(t, dir, map[string]string{"part.go": "x := 1\nstrconv.Atoi(`a`)\nstrconv.Atoi(`b`)"})
	for input, want := range map[string]string{
		"1\nn, err := strconv.Atoi(`x`)":           `note: stdin:2: strconv.Atoi failed: ...invalid syntax`,
		"1\n\nstrconv.Atoi(`x`)":                   `stdin:3: error: ...invalid syntax`,
		"1\nfor range 1 {\n}; strconv.Atoi(`x`)":   `error: stdin:3: ...invalid syntax`,
		"1\n:time for range 1 {\nos.Chdir(``)\n}":  `note: stdin:3: os.Chdir failed: ...`,
		"1\n:time   nothing":                       `stdin:2:9: undefined: nothing`,
		"func f() {\npanic(1)\n}\nf()":             "stdin:4: panic: 1\n\tstdin:2 in main.f\n\tstdin:4 in input",
		":load part.go":                            "note: part.go:2: ...\"a\"...\nerror: part.go:3: ...\"b\"...",
		"1\nfunc main() {\n}":                      "warning: stdin:2: main is only defined...",
		"func main() {}; main()":                   "",
		"n := 1\nn++; m := n; panic(m)":            "note: put back n, and left undefined m; :keep ...panic: 2...",
		"n := 1\nn++; os.Exit(3)":                  "",
		":keep":                                    "stdin:1: error: there is nothing to keep...",
		"fmt.Println(1); fmt.Fprint(os.Stdout, 2)": "",
	} {
		cmd := rhp(t, dir)
		cmd.Stdin = strings.NewReader(input)
		if got := outcomeOf(t, cmd); !matches(want, got.stderr) {
			t.Errorf("%q:\n got %q\nwant %q", input, got.stderr, want)
		}
	}
}
