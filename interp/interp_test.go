package interp

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func readFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// output runs s and returns what it prints on both streams.
func output(t testing.TB, s *Script, args ...string) (string, error) {
	var out strings.Builder
	err := Run(t.Context(), s, Config{Args: append([]string{"script"}, args...), Stdout: &out, Stderr: &out})
	return out.String(), err
}

// bothWays runs a test with functions compiled to closures, as users have it, and with everything on yaegi.
func bothWays(t *testing.T, s *Script, test func(*testing.T, *Script)) {
	plain := *s
	plain.YaegiOnly = true
	t.Run("mixed", func(t *testing.T) { test(t, s) })
	t.Run("yaegi", func(t *testing.T) { test(t, &plain) })
}

// The file NAME.out beside each program is what compiled Go prints for it.
func TestPrograms(t *testing.T) {
	paths, _ := filepath.Glob("testdata/conformance/*.go")
	more, _ := filepath.Glob("testdata/everyday/*.go")
	if len(paths) < 108 || len(more) == 0 {
		t.Fatal("programs are missing")
	}
	for _, path := range append(paths, more...) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			s, err := Open(path)
			if err != nil {
				t.Fatal(err)
			}
			want := readFile(t, strings.TrimSuffix(path, ".go")+".out")
			bothWays(t, s, func(t *testing.T, s *Script) {
				if got, err := output(t, s); err != nil || got != want {
					t.Errorf("error %v; %s", err, firstDifference(got, want))
				}
			})
		})
	}
}

func firstDifference(got, want string) string {
	g, w := strings.Split(got, "\n"), strings.Split(want, "\n")
	after := ""
	for i := range min(len(g), len(w)) {
		if strings.HasPrefix(w[i], "> ") && g[i] == w[i] {
			after = "\nafter " + w[i]
		}
		if g[i] != w[i] {
			return fmt.Sprintf("line %d is\n%s\nand should be\n%s%s", i+1, g[i], w[i], after)
		}
	}
	return fmt.Sprintf("%d lines, want %d", len(g), len(w))
}
