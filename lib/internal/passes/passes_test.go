package passes_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/internal/known"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/problem"
)

// The problems have several poles, a symmetry, growth at infinity or scalar jumps, and their solutions are known.
func TestEachPassTakesTheResultOfAnyOther(t *testing.T) {
	all := []model.Pass{passes.FlipPoles, passes.TakeOutGrowth, passes.ImposeSymmetry, passes.TakeLogarithm}
	changed := make([]int, len(all))
	for k, order := range combin.Permutations(len(all), len(all)) {
		kind := []string{"solitons", "symmetric", "growth", "symmetric", "scalar"}[k%5]
		t.Run(fmt.Sprint(kind, order), func(t *testing.T) {
			c := known.Draw(kind, uint64(k))
			c.Tol = 1e-6
			state, err := problem.Prepare(c.Problem)
			for _, i := range order {
				before := state
				if err == nil {
					state, err = all[i](t.Context(), state)
				}
				if state != before {
					changed[i]++
				}
			}
			if err != nil {
				t.Fatal(err)
			}
			sol, err := colloc.Collocate(problem.Of(state), contour.WithTol(c.Tol))
			if sol == nil || err != nil && !strings.Contains(err.Error(), "misses the tolerance") {
				t.Fatal(err, "\n", c.Recipe)
			}
			if misses, _, _ := c.Check(sol); misses != nil {
				t.Error(misses, "\n", c.Recipe, "\n", sol.Report())
			}
		})
	}
	if slices.Contains(changed, 0) {
		t.Errorf("the passes had something to do %v times", changed)
	}
}
