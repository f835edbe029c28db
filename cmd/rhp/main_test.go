package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rhp/scripts"
)

// The test binary is also rhp, when this variable is set. That saves linking it twice.
const beRHP = "RHP_TEST_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(beRHP) != "" {
		main()
	}
	os.Exit(m.Run())
}

// rhp returns a command that runs in dir, where it finds no Go toolchain.
func rhp(t testing.TB, dir string, args ...string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), beRHP+"=1", "PATH=", "GOROOT="+dir, "TERM=xterm", "RHP_HISTORY="+filepath.Join(dir, "history"))
	return cmd
}

type outcome struct {
	stdout, stderr string
	code           int
}

func outcomeOf(t testing.TB, cmd *exec.Cmd) outcome {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// matches compares a text with a pattern in which "..." stands for anything.
func matches(pattern, text string) bool {
	tidy := func(s string) string {
		return regexp.MustCompile(`(?m)[ \t\r]+$`).ReplaceAllString(strings.TrimSpace(s), "")
	}
	return regexp.MustCompile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(tidy(pattern)), `\.\.\.`, `.*`) + `$`).MatchString(tidy(text))
}

func writeFiles(t testing.TB, dir string, files map[string]string) {
	for name, text := range files {
		name = filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestCommandLine(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFiles(t, dir, map[string]string{
		"echo.go": `package main
			import ("fmt"; "os")
			var word string
			func main() { n := len(os.Args); fmt.Scan(&word); fmt.Println(os.Args[1:], word); if n > 3 { os.Exit(n) } }`,
		"keep.go":         "package main\nvar x = 20\nfunc main() { y := x + 1; _ = y }",
		"bad.go":          "package main\nfunc main() {\n\tvar x float64 = 1i\n\t_ = x\n}",
		"panics.go":       "package main\nfunc main() {\n\tpanic(\"no\")\n}",
		"two/a.go":        "package main\nimport \"fmt\"\nfunc main() { fmt.Println(b) }",
		"two/b.go":        "package main\nconst b = 2",
		"shebang":         "#!/usr/bin/env rhp\npackage main\nimport \"fmt\"\nfunc main() { fmt.Println(1) }",
		"painleve2/u.csv": "a folder of results does not hide the example",
	})
	example, _ := scripts.Find("painleve2")
	for _, c := range []struct {
		args, stdin string // arguments are separated by |
		want        outcome
	}{
		{"run|echo.go|-i|b", "in", outcome{"[-i b] in", "", 0}},
		{"run|echo.go|a|b|c", "", outcome{"[a b c]", "", 4}},
		{"run|two", "", outcome{"2", "", 0}},
		{"run|two/a.go|two/b.go", "", outcome{"2", "", 0}},
		{"shebang", "", outcome{"1", "", 0}},
		{"run|painleve2", "", outcome{"...0.202605215424...", "...", 0}},
		{"run|panics.go", "", outcome{"", "panic: no...panics.go:3...", 2}},
		{"run|echo", "", outcome{"", "...did you mean echo.go?", 1}},
		{"run|painleve2.go", "", outcome{"", "...the example is called painleve2", 1}},
		{"run|nothing", "", outcome{"", "...no file, folder or example nothing...", 1}},
		{"run", "", outcome{"", "...missing\nusage: rhp run...", 2}},
		{"run|-x|echo.go", "", outcome{"", "...-x\nusage: rhp run...", 2}},
		{"run|-i|keep.go", "x + y", outcome{"41", "", 0}},
		{"run|-i|panics.go", "1", outcome{"1", "panic: no...", 2}},
		{"eval|-1/4.", "", outcome{"-0.25", "", 0}},
		{"eval|z := 8i/4|z*z", "", outcome{"(-4+0i)", "", 0}},
		{"eval|y|1", "", outcome{"", "...undefined: y", 1}},
		{"check|panics.go", "", outcome{"", "", 0}},
		{"check|bad.go", "", outcome{"", "bad.go:3:18: cannot use 1i...", 1}},
		{"doc|rh.M2", "", outcome{"func M2(a, b, c, d complex128) Matrix\n    M2 ...", "", 0}},
		{"doc|rh.Nothing", "", outcome{"", "...nothing is called rh.Nothing...", 1}},
		{"examples", "", outcome{"...painleve2 ..." + example.Summary + "...", "", 0}},
		{"examples|painleve2", "", outcome{string(example.Source), "", 0}},
		{"examples|scripts", "", outcome{"", "...no example scripts...", 1}},
		{"merge", "", outcome{"", "...usage: rhp merge...", 2}},
		{"merge|absent.csv|-o|all.csv", "", outcome{"", "...absent.csv...", 1}},
		{"version", "", outcome{"rhp ... go1...", "", 0}},
		{"help", "", outcome{"...rhp run...rhp merge...", "", 0}},
		{"help|run", "", outcome{"usage: rhp run...-i...stay at the prompt...", "", 0}},
		{"solve", "", outcome{"", `rhp: there is no command "solve"...`, 2}},
		{"", "x := 2\r\nfor range 2 {\r\nx *= x\r\n}\r\nx", outcome{"16", "", 0}},
		{"", "1\ny\n3\n", outcome{"1\n3", "...2...undefined: y", 1}},
		{"", "func f() {\n", outcome{"", "...expected...", 1}},
		{"", "x)\n", outcome{"", "stdin:1:2: expected statement, found ')'", 1}},
		{"", "x := \n", outcome{"", "stdin:1:5: the statement is incomplete...", 1}},
		{"", "y\n:quit\n3\n", outcome{"", "...undefined: y", 1}},
		{"", "import \"os\"\nos.Exit(7)\n3\n", outcome{"", "", 7}},
	} {
		cmd := rhp(t, dir, strings.FieldsFunc(c.args, func(r rune) bool { return r == '|' })...)
		cmd.Stdin = strings.NewReader(c.stdin)
		if got := outcomeOf(t, cmd); got.code != c.want.code || !matches(c.want.stdout, got.stdout) || !matches(c.want.stderr, got.stderr) {
			t.Errorf("rhp %s with input %q:\n got %+v\nwant %+v", c.args, c.stdin, got, c.want)
		}
	}
}

func TestMergeJoinsShards(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	const squares = `_, err := sweep.Run(sweep.Range("x", 0, 4, 5), []string{"y"}, func(at sweep.Point) ([]complex128, float64, error) {
		return []complex128{at.Complex("x") * at.Complex("x")}, 0, nil
	}, sweep.WithFile(%q), sweep.WithShard(%d, %d)); errors.Join(err)`
	got := outcomeOf(t, rhp(t, dir, "eval", fmt.Sprintf(squares, "whole.csv", 1, 1), fmt.Sprintf(squares, "1.csv", 1, 2), fmt.Sprintf(squares, "2.csv", 2, 2)))
	if got.code != 0 {
		t.Fatal(got)
	}
	if got := outcomeOf(t, rhp(t, dir, "merge", "1.csv")); got.code != 1 || got.stdout != "" || !matches("...shard...2...", got.stderr) {
		t.Errorf("with a shard missing: %+v", got)
	}
	printed, written := outcomeOf(t, rhp(t, dir, "merge", "2.csv", "1.csv")), outcomeOf(t, rhp(t, dir, "merge", "1.csv", "2.csv", "-o", "all.csv"))
	if files := filesIn(t, dir); printed.stdout != files["whole.csv"] || files["all.csv"] != files["whole.csv"] {
		t.Errorf("printed %+v, written %+v, files %q", printed, written, files)
	}
}
