package main

import (
	"go/build"
	"math/cmplx"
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
	{"lib/descent", "lib/deform", "lib/energy", "lib/gfunction"},
	{"lib/colloc"},
	{"lib/auto", "lib/figure", "stdlib/rh", "stdlib/special", "stdlib/wave"},
}

func TestImportsPointDown(t *testing.T) {
	top, order := []string{"lib", "stdlib", "scripts", "interp", "cmd"}, slices.Concat(layers...)
	scriptable := []string{"lib/descent", "lib/energy", "lib/deform", "stdlib/special", "stdlib/wave"}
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

// The source of a built-in search runs as a script, and makes the same moves as the compiled one.
func TestASearchCopiedIntoAScript(t *testing.T) {
	const kissing = `p = rh.NewProblem()
	p.Add(rh.Segment(-1, 1), func(z complex128) rh.Matrix { return rh.M2(1, cmplx.Exp(20i*z), 0, 1) })
	p.GrowLike(20, -20)
	`
	for name, c := range map[string]struct{ compiled, problem, want string }{
		"deform":  {"rh.Deform", "", "lens"},
		"descent": {"rh.MoveJunctions, rh.Tame, rh.Lens", "", "lens"},
		"energy":  {"rh.FindGFunction, rh.Tame, rh.Lens", kissing, "least energy"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			copied := strings.Replace(outcomeOf(t, rhp(t, dir, "examples", name)).stdout, "sol, err := rh.Solve", c.problem+"sol, err := rh.Solve", 1)
			compiled := regexp.MustCompile(`rh.WithMoves\([^)]*`).ReplaceAllString(copied, "rh.WithMoves("+c.compiled)
			writeFiles(t, dir, map[string]string{"copied.go": copied, "compiled.go": compiled})
			got, want := outcomeOf(t, rhp(t, dir, "run", "copied.go")), outcomeOf(t, rhp(t, dir, "run", "compiled.go"))
			if got != want || got.code != 0 || copied == compiled || !strings.Contains(got.stdout, c.want) {
				t.Errorf("the copy gives %+v, and the original %+v", got, want)
			}
		})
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
