package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"rhp/lib/sweep"
)

const (
	script     = "cmd/bench/testdata/work.go"
	growthRows = "lib/gfunction/testdata/growth.csv"
)

var places = []int{-10, -100, -1000}

// times runs some work of the script, and returns the milliseconds for each argument.
func (b *bench) times(work string, arguments ...string) (ms []float64, peakMB float64, err error) {
	o, err := b.interpret(nil, append([]string{script, work}, arguments...)...)
	if err != nil {
		return nil, 0, err
	}
	for line := range strings.FieldsSeq(o.text) {
		seconds, err := strconv.ParseFloat(line, 64)
		if err != nil {
			return nil, 0, fmt.Errorf("the script printed %q", line)
		}
		ms = append(ms, 1e3*seconds)
	}
	return ms, o.peakMB, nil
}

// bestOf returns a measurement that is the best time of some solves in one process.
func (b *bench) bestOf(solves int, work, argument string) func() (float64, error) {
	return func() (float64, error) {
		ms, _, err := b.times(work, slices.Repeat([]string{argument}, solves)...)
		if err != nil {
			return 0, err
		}
		return slices.Min(ms), nil
	}
}

// againstBaseline reports milliseconds beside those of the baseline at x.
func (b *bench) againstBaseline(name string, ms float64, x int) error {
	seconds, err := b.baseline("painleve2", x)
	if err == nil {
		report(name, "ms", ms, 1e3*seconds)
	}
	return err
}

func (b *bench) solve() error {
	for _, x := range places {
		t, err := best(b.bestOf(7, "painleve", strconv.Itoa(x)), b.bestOf(1, "painleve", strconv.Itoa(x)))
		if err == nil {
			err = b.againstBaseline(fmt.Sprintf("`Solve`, interpreted, x = %d", x), t[0], x)
		}
		if err == nil {
			err = b.againstBaseline("… as the first solve of a process", t[1], x)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) special() error {
	var measurements []func() (float64, error)
	for _, x := range []string{"9i", "-11+6i", "700i", "900"} {
		measurements = append(measurements, b.bestOf(2, "special", x))
	}
	t, err := best(measurements...)
	if err != nil {
		return err
	}
	return b.againstBaseline("`special.PainleveII` at 9i, -11+6i, 700i and 900, mean", (t[0]+t[1]+t[2]+t[3])/4, -1000)
}

func (b *bench) growth() error {
	table, err := os.ReadFile(growthRows)
	if err != nil {
		return err
	}
	ms, _, err := b.times("growth", strings.Fields(string(table))[1:]...)
	if err != nil {
		return err
	}
	slices.Sort(ms)
	if err := b.againstBaseline("The rows of `growth.csv`, search included, median", (ms[len(ms)/2]+ms[(len(ms)-1)/2])/2, -1000); err != nil {
		return err
	}
	return b.againstBaseline("… the slowest", ms[len(ms)-1], -1000)
}

func (b *bench) bands() error {
	peak := 0.0
	t, err := best(b.bestOf(1, "bands", "20"), func() (float64, error) {
		ms, megabytes, err := b.times("bands", "200")
		if peak = max(peak, megabytes); err != nil {
			return 0, err
		}
		return ms[0], nil
	})
	if err == nil {
		err = b.againstBaseline("A finite-gap problem with 20 bands", t[0], -1000)
	}
	if err == nil {
		report("200 bands, against 20", "ms", t[1], t[0])
		report("Peak memory of 200 bands", "MB", peak, 0)
	}
	return err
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
		t, err := best(b.metric("./lib/colloc", fmt.Sprint("BaselineContour/", x), "7x", "best-ms"))
		if err == nil {
			err = b.againstBaseline(fmt.Sprintf("`Collocate` on the baseline's contour, x = %d", x), t[0], x)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) lu() error {
	for _, n := range []int{512, 1024} {
		t, err := best(b.metric("./lib/internal/zla", fmt.Sprint("Factor/", n), "7x", "best-ms"))
		if err != nil {
			return err
		}
		seconds, err := b.baseline("lu", n)
		if err != nil {
			return err
		}
		report(fmt.Sprintf("Complex LU of order %d, against OpenBLAS", n), "ms", t[0], 1e3*seconds)
	}
	return nil
}

func (b *bench) at() error {
	for _, pair := range [][3]string{
		{"`At` at 10⁶ points, on 5000 points against 500", "points=5000", "points=500"},
		{"… on 34 bands against 3, which have about as many", "bands=34", "bands=3"},
	} {
		t, err := best(b.metric("./lib/colloc", "At/"+pair[1], "1000000x", "ns/op"), b.metric("./lib/colloc", "At/"+pair[2], "1000000x", "ns/op"))
		if err != nil {
			return err
		}
		report(pair[0], "ms", t[0], t[1])
	}
	return nil
}

func (b *bench) jump() error {
	t, err := best(b.metric("./interp", "Jump/script", "300ms", "ns/op"), b.metric("./interp", "Jump/compiled", "300ms", "ns/op"))
	if err != nil {
		return err
	}
	report("A script's jump, against compiled", "ns", t[0], t[1])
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
	report("Start to the prompt", "ms", t[0], 0)
	report("The first line", "ms", t[1], 0)
	report("The 500th line", "ms", t[2]/1e6, 0)
	return nil
}

func (b *bench) scaling() error {
	var peaks [2]float64
	withPoints := func(i, points int) func() (float64, error) {
		return func() (ms float64, err error) {
			ms, peaks[i], err = b.benchmark("./lib/colloc", fmt.Sprint("ManyPoints/", points), "5x", "best-ms")
			return ms, err
		}
	}
	t, err := best(withPoints(0, 5000), withPoints(1, 500))
	if err != nil {
		return err
	}
	report("Time for 5000 points, against 500", "ms", t[0], t[1])
	report("Peak memory for 5000 points, against 500", "MB", peaks[0], peaks[1])
	return nil
}

func (b *bench) sweep() error {
	if runtime.NumCPU() < 2 {
		return errors.New("this needs two cores")
	}
	const points = 200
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
	report("A sweep on two cores, against one", "rows/s", points/t[0], points/t[1])
	return nil
}

func (b *bench) memory() error {
	var peaks []float64
	for _, n := range []int{1, *solves / 10, *solves} {
		xs := make([]string, n)
		for i := range xs {
			xs[i] = strconv.Itoa(-1000 + 10*(i%100))
		}
		_, peak, err := b.times("painleve", xs...)
		if err != nil {
			return err
		}
		if peak == 0 {
			return errors.New("this system does not report peak memory")
		}
		peaks = append(peaks, peak)
	}
	report("Peak memory of one solve", "MB", peaks[0], 0)
	report(fmt.Sprintf("… of %d solves, against %d", *solves, *solves/10), "MB", peaks[2], peaks[1])
	return nil
}
