package main

import (
	"math"
	"testing"
)

// For c > 2 the bands are c − 2 ≤ x² ≤ c + 2.
func TestQuarticModel(t *testing.T) {
	row := printedBy(t, "quartic -n 100 -c 3 -o quartic.svg")[0]
	for k, want := range []float64{-math.Sqrt(5), -1, 1, math.Sqrt(5)} {
		expectNear(t, "an end", row[len(row)-4+k], want, 2e-5)
	}
}

func TestSpacingDistribution(t *testing.T) {
	rows := printedBy(t, "spacing -n 10 -far 50 -o spacing.svg")
	expectNear(t, "the mean", rows[0][0], 1, 2e-3)
	expectNear(t, "the variance", rows[1][0], 0.18, 2e-3)
	expectNear(t, "the slope", rows[2][0], rows[3][0], 1e-6)
}
