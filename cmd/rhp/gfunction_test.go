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

// The values are from moments and from a Laurent series, in high precision.
func TestBandsOffTheContour(t *testing.T) {
	row := printedBy(t, "kissing -n 50 -o kissing.svg")[0]
	expectNear(t, "βₙ", row[len(row)-1], 0.25001199709630323, 1e-10)
	expectNear(t, "|Ψ|", printedBy(t, "roguewave -n 1 -o roguewave.svg")[0][0], 2*math.Hypot(0.12117741157364179, 0.028952011845258165), 1e-10)
}
