package main

import (
	"fmt"
	"go/build"
	"math/cmplx"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The layers of docs/architecture.md. A package imports from its own layer only what is listed before it.
var layers = [][]string{
	{"lib/cmat", "lib/geom", "lib/interrupt", "lib/internal/entrywise", "lib/internal/wide", "lib/internal/laurent"},
	{
		"lib/internal/words", "lib/internal/sampling", "lib/internal/analytic", "lib/internal/posing", "lib/internal/model",
		"lib/internal/passes", "lib/internal/problem", "lib/internal/settings", "lib/internal/local", "lib/internal/tails",
		"lib/contour", "lib/planar",
	},
	{"lib/move"},
	{"lib/descent", "lib/deform", "lib/gfunction"},
	{"lib/colloc"},
	{"lib/auto", "lib/figure", "stdlib/rh", "stdlib/special", "stdlib/wave"},
}

func TestImportsPointDown(t *testing.T) {
	top, order := []string{"lib", "stdlib", "scripts", "interp", "cmd"}, slices.Concat(layers...)
	scriptable := []string{"lib/descent", "lib/deform", "stdlib/special", "stdlib/wave"}
	rank := func(path string) int { first, _, _ := strings.Cut(path, "/"); return slices.Index(top, first) }
	checked := 0
	for _, pattern := range []string{"*", "*/*", "*/*/*"} {
		dirs, _ := filepath.Glob(filepath.Join("..", "..", pattern)) // the pattern is well formed
		for _, dir := range dirs {
			from := filepath.ToSlash(dir)[len("../../"):]
			pkg, err := build.ImportDir(dir, 0)
			if err != nil || rank(from) < 0 {
				continue
			}
			for _, path := range pkg.Imports {
				to, own := strings.CutPrefix(path, "rhp/")
				i, j := slices.Index(order, from), slices.Index(order, to)
				switch checked++; {
				case !own:
				case rank(to) > rank(from) || i >= 0 && j > i:
					t.Errorf("%s imports %s, which is above it", from, to)
				case slices.Contains(scriptable, from) && strings.Contains(to, "/internal/") && !strings.HasPrefix(to, from):
					t.Errorf("%s imports %s, which a script cannot", from, to)
				case from == "lib/colloc" && slices.Contains(slices.Concat(layers[2:4]...), to):
					t.Errorf("collocation imports %s", to)
				}
			}
		}
	}
	if checked < len(order) {
		t.Errorf("only %d imports were found", checked)
	}
}

const copyMain = `package main

import (
	"fmt"
	"math/cmplx"

	"rhp/stdlib/rh"
)

func main() {
	p := rh.NewProblem()
	p.Add(rh.Polyline(-3, 0.3i, 3), func(z complex128) rh.Matrix {
		r, e := 0.6*cmplx.Exp(-4*z*z), cmplx.Exp(30i*z)
		return rh.M2(1-r*r, -r/e, r*e, 1)
	})
	for _, moves := range [][]rh.Move{{%s}, {%s}} {
		sol, err := rh.Solve(p, rh.WithMoves(moves...), rh.WithGrid(7))
		fmt.Print(sol.Report(), sol.Residue(), err, "\f")
	}
}
`

// The source of a built-in search runs as a script, and makes the same moves as the compiled one.
func TestASearchCopiedIntoAScript(t *testing.T) {
	for search, moves := range map[string][2]string{"descent": {"Tame, Lens", "rh.Tame, rh.Lens"}, "deform": {"Deform", "rh.Deform"}} {
		files := map[string]string{"main.go": fmt.Sprintf(copyMain, moves[0], moves[1])}
		sources, _ := filepath.Glob(filepath.Join("..", "..", "lib", search, "*.go")) // the pattern is well formed
		for _, file := range sources {
			source, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			} else if !strings.HasSuffix(file, "_test.go") {
				files[filepath.Base(file)] = strings.Replace(string(source), "package "+search+"\n", "package main\n", 1)
			}
		}
		dir := t.TempDir()
		writeFiles(t, dir, files)
		out, err := rhp(t, dir, "run", ".").CombinedOutput()
		if runs := strings.Split(string(out), "\f"); err != nil || len(runs) != 3 || runs[0] != runs[1] || !strings.Contains(runs[0], "lens") {
			t.Errorf("%s: %v\n%s", search, err, out)
		}
	}
}

func TestScriptedContoursReachFarOut(t *testing.T) {
	const want = 0.010219052823 + 0.036528742293i // from the reference table
	for _, args := range [][]string{{"run", "byhand", "-o", ""}, {"run", "ownsearch"}} {
		out, err := rhp(t, t.TempDir(), args...).CombinedOutput()
		found := regexp.MustCompile(`u = \((\S+)\).* κ = (\d+)`).FindSubmatch(out)
		if err != nil || found == nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
		u, _ := strconv.ParseComplex(string(found[1]), 128)
		if cond, _ := strconv.Atoi(string(found[2])); cmplx.Abs(u-want) > 1e-10 || cond >= 200 {
			t.Errorf("%v: %s", args, out)
		}
	}
}
