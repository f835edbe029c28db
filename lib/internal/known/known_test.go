package known

import (
	"context"
	"flag"
	"slices"
	"strings"
	"testing"
	"time"

	"rhp/lib/auto"
	"rhp/lib/contour"
)

var (
	trials = flag.Uint64("trials", 80, "the number of problems")
	first  = flag.Uint64("seed", 0, "the seed of the first")
	only   = flag.String("kind", "", "the kind to draw, if not all")
)

// A tally counts the problems of one kind.
type tally struct {
	solved, refused, missed int
	moments, momentsRefused int
	time                    time.Duration
}

func TestBoundsHold(t *testing.T) { boundsHold(t, *first, *trials) }

func TestCombinedKinds(t *testing.T) { boundsHold(t, combinedSeeds+*first, *trials/5) }

func TestManyPoles(t *testing.T) { boundsHold(t, poleSeeds+*first, *trials/5) }

func boundsHold(t *testing.T, first, trials uint64) {
	if *only != "" && !slices.Contains(Kinds(), *only) {
		t.Fatalf("the kinds are %q", Kinds())
	}
	tallies := map[string]*tally{"all": {}}
	for _, name := range Kinds() {
		tallies[name] = new(tally)
	}
	for seed := first; seed < first+trials; seed++ {
		name := *only
		if name == "" {
			name = KindOf(seed)
		}
		c, start := Draw(name, seed), time.Now()
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		sol, err := auto.Solve(c.Problem, contour.WithTol(c.Tol), contour.WithContext(ctx))
		cancel()
		var misses []string
		moments, refused := 0, 0
		if sol != nil {
			misses, moments, refused = c.Check(sol)
		}
		if len(misses) > 0 {
			t.Errorf("-kind %q -seed %d: %s\n%s\n%s", name, seed, strings.Join(misses, "\n"), c.Recipe, sol.Report())
		} else if err != nil {
			t.Logf("-kind %q -seed %d is refused: %v\n%s", name, seed, err, c.Recipe)
		}
		for _, n := range []*tally{tallies[name], tallies["all"]} {
			if n.solved++; err != nil {
				n.solved, n.refused = n.solved-1, n.refused+1
			}
			n.missed += min(1, len(misses))
			n.moments, n.momentsRefused, n.time = n.moments+moments, n.momentsRefused+refused, n.time+time.Since(start)
		}
	}
	for _, name := range append(Kinds(), "all") {
		if n := tallies[name]; n.solved+n.refused > 0 {
			t.Logf("%-14s %5d solved, %4d refused, %3d with a miss; %5d of %5d higher moments refused; %.1f s",
				name, n.solved, n.refused, n.missed, n.momentsRefused, n.moments, n.time.Seconds())
		}
	}
	if all := tallies["all"]; *only == "" && uint64(all.refused) > trials/20+1 {
		t.Errorf("%d of %d problems are refused", all.refused, trials)
	}
}
