package interp

import (
	"strings"
	"testing"
)

// Each callback meets another one at a channel if it is called concurrently, and gives up waiting if it is not.
func TestSweepSerialisesSharedWrites(t *testing.T) {
	const frame = `package main
		import ("fmt"; "math/rand"; "strings"; "sync/atomic"; "time"; "rhp/lib/sweep"; "rhp/stdlib/rh")
		type tally struct{ n int }
		func (t *tally) add() { t.n++ }
		var global int
		func count() { global++ }
		func pose(x float64, note func()) *rh.Problem {
			p := rh.NewProblem()
			p.Add(rh.Segment(0, 1), func(z complex128) rh.Matrix { note(); return rh.Scalar(complex(x, 0)) })
			return p
		}
		func main() {
			var local, table, book, own = 0, make([]float64, 2), map[int]int{}, &tally{}
			var safe atomic.Int64
			var text strings.Builder
			var adder interface{ add() } = own
			random, counting := rand.New(rand.NewSource(1)), pose(1, count)
			closure := func() { local++ }
			_, _, _, _, _, _, _, _ = table, book, &safe, &text, adder, random, counting, closure
			meet := make(chan bool)
			var met atomic.Bool
			_, err := sweep.Run(sweep.List("x", 1, 2), []string{"u"}, func(at sweep.Point) ([]complex128, float64, error) {
				BODY
				select {
				case meet <- true:
				case <-meet:
					met.Store(true)
				case <-time.After(WAIT):
				}
				return []complex128{0}, 0, nil
			}, sweep.WithCores(2))
			fmt.Print(met.Load(), err)
		}`
	for body, concurrent := range map[string]bool{
		"mine := make([]float64, 2); copy(mine, table); mine[0] += float64(local + global + book[0])": true,
		"n := 0; _ = pose(table[0], func() { n++ }); new(tally).add(); safe.Add(1)":                   true,

		"local++": false, "count()": false, "table[at.Index] = 1": false, "book[1] = 1": false, "own.add()": false,
		"adder.add()": false, "closure()": false, "random.Int()": false, `fmt.Fprint(&text, "a")`: false,
		"alias := []*tally{own}; alias[0].n = 1": false, "rh.Collocate(pose(1, count))": false,
		"rh.Collocate(counting)": false, "counting.Add(rh.Segment(2, 3), nil)": false,
	} {
		wait, want := "10 * time.Millisecond", "false <nil>"
		if concurrent {
			wait, want = "time.Minute", "true <nil>"
		}
		source := strings.NewReplacer("BODY", body, "WAIT", wait).Replace(frame)
		if out, err := output(t, NewScript("s.go", []byte(source))); err != nil || !strings.HasSuffix(out, want) {
			t.Errorf("%s: printed %q, %v; want %s", body, out, err, want)
		}
	}
}
