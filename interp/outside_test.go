package interp

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// inModule returns a script in a folder of its own, with a go.mod.
func inModule(t *testing.T, goMod, source string) *Script {
	dir := t.TempDir()
	write := func(name, text string) error { return os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666) }
	if err := errors.Join(write("go.mod", "module m\n"+goMod), write("s.go", source)); err != nil {
		t.Fatal(err)
	}
	s, err := Open(filepath.Join(dir, "s.go"))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestGODEBUG(t *testing.T) {
	const source = `package main
		import ("fmt"; "math/rand")
		func main() {
			rand.Seed(1)
			defer func() { fmt.Print(rand.Int63() == rand.New(rand.NewSource(1)).Int63(), recover() == nil) }()
			panic(nil)
		}`
	for _, test := range []struct{ goMod, head, environment, want string }{
		{"go 1.26", "", "", "false false"},
		{"go 1.22", "", "", "true false"},
		{"go 1.23.4 // a comment", "", "", "true false"},
		{"go 1.20", "", "", "true true"},
		{"go 1.24", "", "", "false false"},
		{"go 1.22", "", "randseednop=1,panicnil=1", "false true"},
		{"go 1.26\ngodebug panicnil=1", "", "", "false true"},
		{"go 1.26\ngodebug (\n\tdefault=go1.21\n)", "", "", "true false"},
		{"go 1.26", "//go:debug randseednop=0\n", "", "true false"},
		{"go 1.22\ngodebug panicnil=1", "//go:debug panicnil=0\n//go:debug randseednop=1\n", "", "false false"},
	} {
		t.Setenv("GODEBUG", test.environment)
		bothWays(t, inModule(t, test.goMod, test.head+source), func(t *testing.T, s *Script) {
			if got, err := output(t, s); err != nil || got != test.want || os.Getenv("GODEBUG") != test.environment {
				t.Errorf("%+v: printed %q, %v, and left GODEBUG=%s", test, got, err, os.Getenv("GODEBUG"))
			}
		})
	}
	if err := Check(inModule(t, "go 1.26", "//go:debug panicnil\n"+source)); err == nil || !strings.Contains(err.Error(), "s.go:1:1: //go:debug takes") {
		t.Errorf("a setting without a value gave %v", err)
	}
}

func TestLanguageVersion(t *testing.T) {
	const loop = `package main
		func main() { var p []*int; for i := 0; i < 2; i++ { p = append(p, &i) }; print(*p[0]) }`
	for goMod, want := range map[string]string{"go 1.21": "2", "go 1.21rc1": "2", "go 1.22": "0", "go 1.99": "0"} {
		if got, err := output(t, inModule(t, goMod, loop)); err != nil || got != want {
			t.Errorf("%s: printed %q, %v", goMod, got, err)
		}
	}
	for source, want := range map[string]string{
		"type T int\nfunc (T) M[P any](P) {}\nfunc main() { T(0).M(1) }":               "s.go:5:11: method must have no type parameters",
		"type A struct{ x int }\ntype B struct{ A }\nfunc main() { print(B{x: 1}.x) }": "s.go:6:23: ",
	} {
		for _, head := range []string{"\n", "//go:build go1.27\n"} {
			if err := Check(inModule(t, "go 1.27", head+"\npackage main\n"+source)); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
	}
}

func TestYaegiIgnoresItsEnvironment(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"YAEGI_NO_RUN", "YAEGI_AST_DOT", "YAEGI_CFG_DOT"} {
		t.Setenv(name, "1")
	}
	const source = `package main; import "os"; func main() { print(os.Getenv("YAEGI_NO_RUN")) }`
	bothWays(t, NewScript("s.go", []byte(source)), func(t *testing.T, s *Script) {
		got, err := output(t, s)
		if left, _ := os.ReadDir("."); err != nil || got != "1" || len(left) > 0 {
			t.Errorf("printed %q, %v, and left %v", got, err, left)
		}
	})
}
