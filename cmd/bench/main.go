// Bench measures the speed and memory of rhp, and prints each figure beside
// its target. Given the NumPy baseline, it runs that in turn with our own work,
// so that the ratios come from one machine at one time.
//
// Usage, in the top folder of a checkout:
//
//	go run ./cmd/bench [-baseline baseline.py] [flags] [WORK ...]
//
// WORK is solve, collocate, lu, jump, prompt, scaling, sweep or memory; the
// default is all. docs/performance.md gives the method. The exit code is 1 if a
// measurement fails or a target is missed.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
)

var (
	baselinePath = flag.String("baseline", "", "the `FILE` of the NumPy baseline")
	python       = flag.String("python", "/usr/bin/python3", "the `PROGRAM` that runs the baseline")
	rounds       = flag.Int("rounds", 3, "take each time as the best of `N` processes")
	solves       = flag.Int("solves", 10000, "the `NUMBER` of solves over which memory must stay flat")
)

// A work is a group of rows in the table.
type work struct {
	name    string
	measure func(*bench) error
}

var works = []work{
	{"solve", (*bench).solve},
	{"collocate", (*bench).collocate},
	{"lu", (*bench).lu},
	{"jump", (*bench).jump},
	{"prompt", (*bench).prompt},
	{"scaling", (*bench).scaling},
	{"sweep", (*bench).sweep},
	{"memory", (*bench).memory},
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	flag.Parse()
	if err := run(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func run(names []string) (err error) {
	for _, name := range names {
		if !slices.ContainsFunc(works, func(w work) bool { return w.name == name }) {
			return fmt.Errorf("no work is named %q; see go doc ./cmd/bench", name)
		}
	}
	if *rounds < 1 || *solves < 10 {
		return errors.New("-rounds must be at least 1, and -solves at least 10")
	}
	if _, err := os.Stat(script); err != nil {
		return errors.New("run this in the top folder of a checkout")
	}
	b := new(bench)
	if b.temp, err = os.MkdirTemp("", "rhp-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.temp)) }()

	fmt.Printf("%s, %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	printRow("Work", "rhp", "Against", "Ratio", "Target")
	printRow("---", "---", "---", "---", "---")
	for _, w := range works {
		if len(names) == 0 || slices.Contains(names, w.name) {
			if failure := w.measure(b); failure != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", w.name, failure))
			}
		}
	}
	if b.missed > 0 {
		err = errors.Join(err, fmt.Errorf("targets missed: %d", b.missed))
	}
	return err
}

// A bench is one run of the command.
type bench struct {
	temp   string // holds the programs that it builds
	missed int
}

// A target bounds a ratio from above or from below.
type target struct {
	bound   float64
	atLeast bool
}

func atMost(bound float64) target  { return target{bound, false} }
func atLeast(bound float64) target { return target{bound, true} }

// report prints a row. With no figure to compare against, it has ours alone.
func (b *bench) report(name, unit string, ours, against float64, t target) {
	figure := func(x float64) string { return fmt.Sprintf("%.*f %s", decimals(x), x, unit) }
	verdict, met := fmt.Sprint("≤ ", t.bound), ours/against <= t.bound
	if t.atLeast {
		verdict, met = fmt.Sprint("≥ ", t.bound), ours/against >= t.bound
	}
	if against == 0 {
		printRow(name, figure(ours), "", "", verdict)
		return
	}
	if !met {
		verdict += " MISSED"
		b.missed++
	}
	printRow(name, figure(ours), figure(against), fmt.Sprintf("%.2f", ours/against), verdict)
}

// decimals returns the number of places that shows about three digits of x.
func decimals(x float64) (n int) {
	for ; x < 100 && n < 3; x *= 10 {
		n++
	}
	return n
}

// printRow prints a line of a Markdown table.
func printRow(name, ours, against, ratio, target string) {
	fmt.Printf("| %-52s | %12s | %12s | %6s | %-13s |\n", name, ours, against, ratio, target)
}
