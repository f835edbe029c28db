package main

import (
	"fmt"
	"math"
	"testing"
)

// The initial values are those of the tritronquée solution, to ten digits.
func TestPainleve1Example(t *testing.T) {
	for _, row := range printedBy(t, "painleve1 -from -2 -to 1.5 -n 2") {
		y := rungeKutta(func(x float64, y []complex128) []complex128 {
			return []complex128{y[1], 6*y[0]*y[0] + complex(x, 0)}
		}, []complex128{-0.1875543083, 0.3049055603}, 0, row[0], 2000)
		expectNear(t, fmt.Sprint("y at ", row[0]), row[1], real(y[0]), 1e-8)
	}
}

// The example follows the differential equation from each row to the next.
func TestPainleve4Example(t *testing.T) {
	for _, flags := range []string{"-from -2 -to 0", "-a 1 -b -0.7 -c 0.2 -theta 0.3 -from 0.8 -to 1"} {
		last := printedBy(t, "painleve4 -n 2 %s", flags)[1]
		expectNear(t, "u by the equation", last[2], last[1], 1e-8)
	}
}

func TestSommerfeldExample(t *testing.T) {
	for _, degrees := range []float64{20, 140} {
		for _, row := range printedBy(t, "sommerfeld -angle %g", degrees) {
			theta, phi := degrees*math.Pi/180, row[0]*math.Pi/180
			want := math.Abs(1/math.Cos((phi+theta)/2)-1/math.Cos((phi-theta)/2)) / 2
			expectNear(t, fmt.Sprint("the amplitude at ", row[0]), row[1], want, 1e-8*max(1, want))
		}
	}
}
