// Bench measures the speed and memory of rhp, and prints the table of docs/performance.md.
// It runs a baseline in NumPy too, so that the ratios come from one machine at one time.
//
// Usage, in the top folder of a checkout:
//
//	go run ./cmd/bench [flags] [WORK ...]
//
// WORK is solve, special, growth, bands, scaling, at, collocate, lu, jump, prompt, sweep or
// memory; the default is all. The exit code is 1 if a measurement fails.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime"
	"slices"
)

var (
	baselinePath = flag.String("baseline", "cmd/bench/baseline.py", "the `FILE` of the NumPy baseline; empty for none")
	python       = flag.String("python", "/usr/bin/python3", "the `PROGRAM` that runs the baseline")
	rounds       = flag.Int("rounds", 2, "take each time as the best of `N` processes")
	solves       = flag.Int("solves", 500, "the `NUMBER` of solves over which memory must stay flat")
)

// A work is a group of rows in the table.
type work struct {
	name    string
	measure func(*bench) error
}

var works = []work{
	{"solve", (*bench).solve},
	{"special", (*bench).special},
	{"growth", (*bench).growth},
	{"bands", (*bench).bands},
	{"scaling", (*bench).scaling},
	{"at", (*bench).at},
	{"collocate", (*bench).collocate},
	{"lu", (*bench).lu},
	{"jump", (*bench).jump},
	{"prompt", (*bench).prompt},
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
	if *baselinePath != "" && exec.Command(*python, "-c", "import scipy.linalg").Run() != nil {
		log.Printf("%s has no SciPy, so the rows that need the baseline show rhp alone", *python)
		*baselinePath = ""
	}
	b := &bench{baselines: map[string]float64{}}
	if b.temp, err = os.MkdirTemp("", "rhp-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.temp)) }()

	fmt.Printf("%s, %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	printRow("Work", "rhp", "Against", "Ratio")
	printRow("---", "---:", "---:", "---:")
	for _, w := range works {
		if len(names) == 0 || slices.Contains(names, w.name) {
			if failure := w.measure(b); failure != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", w.name, failure))
			}
		}
	}
	return err
}

// A bench is one run of the command.
type bench struct {
	temp      string             // holds the programs that it builds
	baselines map[string]float64 // the seconds for each of its jobs so far
}

// report prints a row. With no figure to compare against, it has ours alone.
func report(name, unit string, ours, against float64) {
	figure := func(x float64) string { return fmt.Sprintf("%.*f %s", decimals(x), x, unit) }
	if against == 0 {
		printRow(name, figure(ours), "", "")
	} else {
		printRow(name, figure(ours), figure(against), fmt.Sprintf("%.*f", min(2, decimals(ours/against)), ours/against))
	}
}

// decimals returns the number of places that shows about three digits of x.
func decimals(x float64) (n int) {
	for ; x < 100 && n < 3; x *= 10 {
		n++
	}
	return n
}

// printRow prints a line of a Markdown table.
func printRow(name, ours, against, ratio string) {
	fmt.Printf("| %-62s | %12s | %12s | %5s |\n", name, ours, against, ratio)
}
