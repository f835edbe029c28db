package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"rhp/lib/sweep"
)

// script poses Painlevé II from its six jumps and times rh.Solve on each x.
const script = "cmd/rhp/testdata/acceptance/painleve2.go"

var places = []int{-10, -100, -1000}

// painleve runs the script on some values of x, and returns the time of each solve.
func (b *bench) painleve(xs []string) (seconds []float64, peakMB float64, err error) {
	o, err := b.interpret(nil, append([]string{script, "auto", "1", "2"}, xs...)...)
	if err != nil {
		return nil, 0, err
	}
	for _, line := range strings.Fields(o.text)[1:] {
		fields := strings.Split(line, ",")
		s, err := strconv.ParseFloat(fields[len(fields)-1], 64)
		if err != nil || fields[1] != "ok" {
			return nil, 0, fmt.Errorf("a solve failed: %s", line)
		}
		seconds = append(seconds, s)
	}
	return seconds, o.peakMB, nil
}

func (b *bench) solve() error {
	for _, x := range places {
		bestOf := func(n int) func() (float64, error) {
			return func() (float64, error) {
				seconds, _, err := b.painleve(slices.Repeat([]string{strconv.Itoa(x)}, n))
				if err != nil {
					return 0, err
				}
				return slices.Min(seconds), nil
			}
		}
		t, err := best(bestOf(7), bestOf(1), func() (float64, error) { return baseline("painleve2", x) })
		if err != nil {
			return err
		}
		b.report(fmt.Sprintf("Solve, interpreted, x = %d", x), "ms", 1e3*t[0], 1e3*t[2], atMost(0.5))
		b.report("… as the first solve of a process", "ms", 1e3*t[1], 1e3*t[2], atMost(0.5))
	}
	return nil
}

// metric returns a measurement that is one figure of a Go benchmark.
func (b *bench) metric(pkg, name, duration, unit string) func() (float64, error) {
	return func() (float64, error) {
		value, _, err := b.benchmark(pkg, name, duration, unit)
		return value, err
	}
}

func (b *bench) collocate() error {
	for _, x := range places {
		t, err := best(
			b.metric("./lib/colloc", fmt.Sprint("BaselineContour/", x), "7x", "best-ms"),
			func() (float64, error) { return baseline("painleve2", x) })
		if err != nil {
			return err
		}
		b.report(fmt.Sprintf("Collocate on the baseline's contour, x = %d", x), "ms", t[0], 1e3*t[1], atMost(0.15))
	}
	return nil
}

func (b *bench) lu() error {
	for _, n := range []int{512, 1024, 2048} {
		t, err := best(
			b.metric("./lib/internal/zla", fmt.Sprint("Factor/", n), "7x", "best-ms"),
			func() (float64, error) { return baseline("lu", n) })
		if err != nil {
			return err
		}
		rate := func(seconds float64) float64 {
			if seconds == 0 {
				return 0
			}
			return 8. / 3 * math.Pow(float64(n), 3) / seconds / 1e9
		}
		b.report(fmt.Sprintf("Complex LU of order %d", n), "GFLOP/s", rate(t[0]/1e3), rate(t[1]), atLeast(0.9))
	}
	return nil
}

func (b *bench) jump() error {
	t, err := best(b.metric("./interp", "Jump/script", "300ms", "ns/op"), b.metric("./interp", "Jump/compiled", "300ms", "ns/op"))
	if err != nil {
		return err
	}
	b.report("A script's jump, against compiled", "ns", t[0], t[1], atMost(5))
	return nil
}

func (b *bench) prompt() error {
	t, err := best(
		b.metric("./cmd/rhp", "Start", "10x", "ms/prompt"),
		b.metric("./cmd/rhp", "Start", "10x", "ms/first-line"),
		b.metric("./interp/repl", "Line500", "20x", "ns/op"))
	if err != nil {
		return err
	}
	b.report("Start to the prompt, against the limit", "ms", t[0], 150, atMost(1))
	b.report("The first line, against the limit", "ms", t[1], 20, atMost(1))
	b.report("The 500th line, against the limit", "ms", t[2]/1e6, 20, atMost(1))
	return nil
}

func (b *bench) scaling() error {
	var peaks [2]float64
	withPoints := func(i, points int) func() (float64, error) {
		return func() (ms float64, err error) {
			ms, peaks[i], err = b.benchmark("./lib/colloc", fmt.Sprint("ManyPoints/", points), "3x", "best-ms")
			return ms, err
		}
	}
	t, err := best(withPoints(0, 5000), withPoints(1, 500))
	if err != nil {
		return err
	}
	b.report("Time for 5000 points, against 500", "ms", t[0], t[1], atMost(100))
	b.report("Peak memory for 5000 points, against 500", "MB", peaks[0], peaks[1], atMost(100))
	return nil
}

func (b *bench) sweep() error {
	if runtime.NumCPU() < 2 {
		return errors.New("this needs two cores")
	}
	const points = 400
	file := filepath.Join(b.temp, "sweep.csv")
	onCores := func(n int) func() (float64, error) {
		return func() (float64, error) {
			o, err := b.interpret(append(os.Environ(), fmt.Sprint("GOMAXPROCS=", n)),
				"transcendent", "-from=-100", "-to=-10", fmt.Sprint("-n=", points), "-o=", "-out="+file)
			if err != nil {
				return 0, err
			}
			table, err := sweep.Read(file)
			if err == nil && (!table.Complete() || table.Failed() > 0) {
				err = fmt.Errorf("the result is a %v", table)
			}
			return o.seconds, errors.Join(err, os.Remove(file))
		}
	}
	t, err := best(onCores(2), onCores(1))
	if err != nil {
		return err
	}
	b.report("A sweep on two cores, against one", "rows/s", points/t[0], points/t[1], atLeast(1.8))
	return nil
}

func (b *bench) memory() error {
	var peaks []float64
	for _, n := range []int{1, *solves / 10, *solves} {
		xs := make([]string, n)
		for i := range xs {
			xs[i] = strconv.Itoa(-1000 + 10*(i%100))
		}
		_, peak, err := b.painleve(xs)
		if err != nil {
			return err
		}
		if peak == 0 {
			return errors.New("this system does not report peak memory")
		}
		peaks = append(peaks, peak)
	}
	const limit = 150
	b.report("Peak memory of one solve, against the limit", "MB", peaks[0], limit, atMost(1))
	b.report(fmt.Sprintf("… of %d solves, against the limit", *solves), "MB", peaks[2], limit, atMost(1))
	b.report(fmt.Sprintf("… of %d solves, against %d", *solves, *solves/10), "MB", peaks[2], peaks[1], atMost(1.2))
	return nil
}
