package auto

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
)

// A transform is a weight with its integral over 2πi, its Cauchy transform f and the derivative of that.
type transform struct {
	curve        contour.Curve
	w, f, slope  function
	mass         complex128
	foot, normal complex128 // a point of the curve, and the direction to its left
}

// constantOn has the weight 1 on an arc that turns by twice the bend.
func constantOn(curve contour.Curve, bend float64, foot, normal complex128) transform {
	a, b := curve.At(0), curve.At(1)
	return transform{
		curve: curve, foot: foot, normal: normal, mass: (b - a) / (2i * math.Pi),
		w: func(complex128) complex128 { return 1 },
		f: func(z complex128) complex128 {
			return (cmplx.Log((z-b)/(z-a)*cmplx.Rect(1, -bend)) + complex(0, bend)) / (2i * math.Pi)
		},
		slope: func(z complex128) complex128 { return (1/(z-b) - 1/(z-a)) / (2i * math.Pi) },
	}
}

// withPoles returns the problem with the residue matrix [0 0; 1 0] at some points, and entry (0, 1) of its residue.
// Φ is a rational matrix times [1 f; 0 1]. Its residues aⱼ meet aⱼ = fⱼ + Σ aₖ·f[pⱼ, pₖ], with divided differences.
func (c transform) withPoles(poles ...complex128) (p *contour.Problem, want complex128) {
	p = weighted(c.curve, c.w)
	var system, values []complex128
	for _, z := range poles {
		p.AddPole(z, cmat.M2(0, 0, 1, 0))
		values = append(values, c.f(z))
		for _, other := range poles {
			if other == z {
				system = append(system, 1-c.slope(z))
			} else {
				system = append(system, (c.f(other)-c.f(z))/(z-other))
			}
		}
	}
	f := cmat.New(len(poles), 1, values)
	return p, c.mass + f.Transpose().Mul(cmat.New(len(poles), len(poles), system).Inv()).Mul(f).At(0, 0)
}

func namesThePole(err error) bool {
	return strings.Contains(err.Error(), "a pole lies within") || strings.Contains(err.Error(), "it lies on part")
}

func TestPolesBesideTheContour(t *testing.T) {
	for name, c := range map[string]transform{
		"segment": constantOn(theInterval, 0, 0.3, 1i),
		"arc":     constantOn(contour.Arc(0, 1, -1, 1), 1, cmplx.Rect(1, 0.4), -cmplx.Rect(1, 0.4)),
		"ray": {
			curve: theRay, foot: 1.7, normal: 1i, mass: 1 / (2i * math.Pi),
			w: func(z complex128) complex128 { return 1 / ((1 + z) * (1 + z)) },
			f: func(z complex128) complex128 { return -(cmplx.Log(-z) + 1 + z) / ((1 + z) * (1 + z) * 2i * math.Pi) },
			slope: func(z complex128) complex128 {
				return (2*cmplx.Log(-z) + z - 1/z) / ((1 + z) * (1 + z) * (1 + z) * 2i * math.Pi)
			},
		},
	} {
		for _, distance := range firstOf(2, 1e-3, 1e-10, 1e-5, 1e-8, 1e-13) {
			step := c.normal * complex(distance, 0)
			left, right := c.foot+step, c.foot-step
			for side, poles := range map[string][]complex128{"left": {left}, "right": {right}, "both": {left, right}} {
				t.Run(fmt.Sprint(name, distance, side), func(t *testing.T) {
					p, want := c.withPoles(poles...)
					if err := rightOrSays(t, p, want, contour.WithMaxPoints(2000)); err != nil && (distance >= 1e-3 || !namesThePole(err)) {
						t.Error(err)
					}
				})
			}
		}
	}
}

// The values are from the Faddeeva function in multiple precision.
func TestPolesBesideAGaussianWeight(t *testing.T) {
	for pole, want := range map[complex128]complex128{
		2 + 1e-10i:   -0.02712754164292539 - 0.2760589204434249i,
		0.3 + 1e-11i: 0.08974003104667798 - 0.13472304782432665i,
	} {
		p := weighted(theLine, func(z complex128) complex128 { return cmplx.Exp(-z * z) })
		p.AddPole(pole, cmat.M2(0, 0, 1, 0))
		t.Log(rightOrSays(t, p, want))
	}
}
