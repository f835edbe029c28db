package main

import (
	"strings"
	"testing"
)

func TestScriptedAlgorithm1FindsTheCompiledPaths(t *testing.T) {
	for _, flags := range [][]string{{"-x", "-10"}, {"-x", "-17.3", "-grid", "12"}, {"-x", "-2", "-grid", "7"}} {
		out, err := rhp(t, t.TempDir(), append([]string{"run", "algorithm1", "-o", ""}, flags...)...).CombinedOutput()
		if err != nil || !strings.Contains(string(out), "finds the same paths: true") {
			t.Errorf("%v: %v\n%s", flags, err, out)
		}
	}
}
