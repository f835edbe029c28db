package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Every measurement runs in a process of its own, so that none inherits the
// heap or the caches of another.

// An outcome is what a process printed and used.
type outcome struct {
	text    string
	seconds float64
	peakMB  float64 // resident memory; 0 where the system does not tell
}

func execute(cmd *exec.Cmd) (outcome, error) {
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	start := time.Now()
	text, err := cmd.Output()
	if err != nil {
		return outcome{}, fmt.Errorf("%.200s: %w\n%.2000s%.2000s", cmd, err, text, &complaints)
	}
	return outcome{string(text), time.Since(start).Seconds(), peakMB(cmd.ProcessState)}, nil
}

// build runs a go command that compiles a package, once, and returns the program.
func (b *bench) build(pkg string, command ...string) (string, error) {
	program := filepath.Join(b.temp, command[0]+"-"+filepath.Base(pkg)+".exe")
	if _, err := os.Stat(program); err == nil {
		return program, nil
	}
	_, err := execute(exec.Command("go", append(command, "-o", program, pkg)...))
	return program, err
}

// interpret runs a script under rhp. A nil environment is that of this process.
func (b *bench) interpret(env []string, args ...string) (outcome, error) {
	rhp, err := b.build("./cmd/rhp", "build")
	if err != nil {
		return outcome{}, err
	}
	cmd := exec.Command(rhp, append([]string{"run"}, args...)...)
	cmd.Env = env
	return execute(cmd)
}

// benchmark runs one Go benchmark, given as Name/sub, and returns a metric and the peak memory.
func (b *bench) benchmark(pkg, name, duration, unit string) (value, peakMB float64, err error) {
	program, err := b.build(pkg, "test", "-c")
	if err != nil {
		return 0, 0, err
	}
	pattern := "^Benchmark" + strings.ReplaceAll(name, "/", "$/^") + "$"
	cmd := exec.Command(program, "-test.run=^$", "-test.bench="+pattern, "-test.benchtime="+duration)
	cmd.Dir = pkg
	o, err := execute(cmd)
	if err != nil {
		return 0, 0, err
	}
	words := strings.Fields(o.text)
	at := slices.Index(words, unit)
	if at < 1 {
		return 0, 0, fmt.Errorf("benchmark %s in %s reports no %s:\n%s", name, pkg, unit, o.text)
	}
	value, err = strconv.ParseFloat(words[at-1], 64)
	return value, o.peakMB, err
}

// baseline returns the seconds that the baseline takes for a job, or 0 if there is no baseline.
// Its rounds go without the variables that override OpenBLAS's own choice of kernels, which can
// slow it down. If any are set, one more round has them.
func (b *bench) baseline(job string, argument int) (seconds float64, err error) {
	name := fmt.Sprint(job, argument)
	if known, found := b.baselines[name]; found || *baselinePath == "" {
		return known, nil
	}
	plain := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	envs := slices.Repeat([][]string{plain}, *rounds)
	if len(plain) < len(os.Environ()) {
		envs = append(envs, os.Environ())
	}
	for _, env := range envs {
		cmd := exec.Command(*python, *baselinePath, job, strconv.Itoa(argument))
		cmd.Env = env
		o, err := execute(cmd)
		if err != nil {
			return 0, err
		}
		var result struct{ Seconds float64 }
		if err := json.Unmarshal([]byte(o.text), &result); err != nil || result.Seconds <= 0 {
			return 0, fmt.Errorf("the baseline printed no time: %s", o.text)
		}
		if seconds == 0 || result.Seconds < seconds {
			seconds = result.Seconds
		}
	}
	b.baselines[name] = seconds
	return seconds, nil
}

// best takes turns among the measurements for some rounds, and returns the least of each.
func best(measurements ...func() (float64, error)) ([]float64, error) {
	least := make([]float64, len(measurements))
	for round := range *rounds {
		for i, measure := range measurements {
			value, err := measure()
			if err != nil {
				return nil, err
			}
			if round == 0 || value < least[i] {
				least[i] = value
			}
		}
	}
	return least, nil
}
