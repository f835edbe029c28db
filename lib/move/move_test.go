package move

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/colloc"
	"rhp/lib/contour"
	"rhp/lib/geom"
	"rhp/lib/internal/fixture"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func upper(f func(complex128) complex128) func(complex128) cmat.Matrix {
	return func(z complex128) cmat.Matrix { return cmat.M2(1, f(z), 0, 1) }
}

// agrees compares the solution on a contour with that of the problem as posed, at random points of a box.
func agrees(t *testing.T, p *contour.Problem, c *Contour, radius float64) {
	t.Helper()
	want := must(colloc.Collocate(p))
	got, err := colloc.Collocate(c.Problem())
	if err != nil {
		t.Fatalf("%v\n%v", err, c)
	}
	miss := got.Residue().Sub(want.Residue()).Norm()
	r := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		z := complex(radius*(2*r.Float64()-1), radius*(2*r.Float64()-1))
		miss = max(miss, got.At(z).Sub(want.At(z)).Norm())
	}
	for _, part := range p.Parts() {
		z := part.Curve.At(0.37)
		plus, minus, err := got.Boundary(z)
		if miss = max(miss, minus.Mul(part.Jump(z)).Sub(plus).Norm()); err != nil {
			t.Error(err)
		}
	}
	if !(miss < 1e-7) {
		t.Errorf("the solution changes by %g on the %v", miss, c)
	}
}

// Whatever a path crosses, the jumps multiply to I at each new junction, and the solution stays.
func TestAnyRouteKeepsTheSolution(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 3))
	lattice := func() complex128 { return complex(float64(r.IntN(5))/3, float64(r.IntN(5))/3) }
	for trial := range 200 {
		p := contour.NewProblem()
		p.Add(contour.Segment(0, 1+1i), upper(func(z complex128) complex128 { return z * (z - 1 - 1i) }))
		p.Add(contour.Circle(1i, 2.0/3), func(z complex128) cmat.Matrix { return cmat.M2(1, 0, 0.3/(z-1i), 1) })
		c := must(Start(p))
		path := geom.Polyline(0, lattice(), lattice(), lattice(), 1+1i)
		path[0].Bulge = -0.41 * float64(trial%2)
		c = must(c.Reroute(c.Parts()[0], path))
		for _, j := range c.Junctions() {
			var around Jump
			for _, s := range j.Spokes {
				around = around.Mul(s.Jump)
			}
			if !around.IsIdentity() && j.At != 0 && j.At != 1+1i {
				t.Fatalf("trial %d: the jumps at %v multiply to %v", trial, j.At, around)
			}
		}
		if trial%40 == 0 {
			agrees(t, p, c, 1.5)
		}
	}
}

func TestACircleChangesItsRadius(t *testing.T) {
	p := fixture.Single(contour.Circle(0, 1), upper(func(z complex128) complex128 { return cmplx.Exp(1/z) / (z - 3) }))
	c := must(Start(p))
	agrees(t, p, must(c.Reroute(c.Parts()[0], geom.Arcs(0.2, 2, 1, 1+2*math.Pi))), 3)
	for _, path := range [][]geom.Piece{geom.Arcs(0, 4, 0, 2*math.Pi), geom.Arcs(0.5, 0.3, 0, 2*math.Pi), geom.Arcs(0, 2, 0, -2*math.Pi)} {
		if _, err := c.Reroute(c.Parts()[0], path); !errors.As(err, new(*Fault)) {
			t.Errorf("over a singularity: %v", err)
		}
	}
}

func TestARayTurns(t *testing.T) {
	turn := func(f func(complex128) complex128, angle float64) (*contour.Problem, *Contour, error) {
		p := fixture.Single(contour.Ray(0, 0), upper(f))
		c := must(Start(p))
		ray := func(angle float64) []geom.Piece { return []geom.Piece{{B: geom.Direction(angle), Ray: true}} }
		c, err := c.Reroute(Part{Path: ray(0), Jump: c.Parts()[0].Jump}, ray(angle))
		return p, c, err
	}
	chirp := func(z complex128) complex128 { return z * z * cmplx.Exp((3i-1)*z*z) }
	p, c, err := turn(chirp, 0.6)
	agrees(t, p, must(c, err), 2)
	if len(c.Parts()) != 1 || imag(c.Parts()[0].End()) <= 0 {
		t.Error(c)
	}
	for want, err := range map[string]error{
		"does not tend to I": func() error { _, _, err := turn(chirp, -0.6); return err }(),
		"near z = 7+1i": func() error {
			_, _, err := turn(func(z complex128) complex128 { return z / cmplx.Pow(z-7-1i, 3) }, 0.6)
			return err
		}(),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func wave(z complex128) cmat.Matrix {
	r, e := 0.5*(1-z*z), cmplx.Exp(12i*z)
	return cmat.M2(1-r*r, -r/e, r*e, 1)
}

func TestALensByHand(t *testing.T) {
	for _, left := range []bool{false, true} {
		p := fixture.Single(contour.Segment(-1, 1), wave)
		f := UDL()
		if left {
			p = fixture.Single(contour.Segment(-1, 1), func(z complex128) cmat.Matrix { return wave(z).Transpose() })
			p.MultiplyFromLeft()
		}
		c := must(Start(p))
		lensed := must(c.Lens(c.Parts()[0], f, geom.Polyline(-1, -0.5-0.4i, 0.5-0.4i, 1), nil, []geom.Piece{{A: -1, B: 1, Bulge: 0.4}}))
		if text := lensed.String(); len(lensed.Parts()) != 2 || !strings.Contains(text, "U(G1) from -1 to 1") {
			t.Error(text)
		}
		if !left {
			agrees(t, p, lensed, 1)
		} else if d := must(colloc.Collocate(p)).At(0.1i).Sub(must(colloc.Collocate(lensed.Problem())).At(0.1i)).Norm(); d > 1e-9 {
			t.Errorf("from the left, the solution changes by %g", d)
		}
	}
}

// The parametrix is not diagonal, and its cut is part of the contour.
func TestJumpsOnACutMove(t *testing.T) {
	p := fixture.Single(contour.Segment(-1, 1), wave)
	c := must(must(Start(p)).Conjugate(func(z complex128) cmat.Matrix {
		if imag(z) > 0 && math.Abs(real(z))+imag(z) < 0.5 {
			return cmat.M2(1+z*z, z, z, 1)
		}
		return cmat.Identity(2)
	}, contour.Polyline(0.5, -0.5, 0.5i, 0.5)))
	var cut Part
	for _, e := range c.Edges() {
		if e.OnCut && !e.Pinned {
			cut = Part{Path: []geom.Piece{e.Piece}, Jump: e.Jump}
		}
	}
	via := func(z ...complex128) []geom.Piece {
		return geom.Polyline(append(append([]complex128{-0.5}, z...), 0.5)...)
	}
	for name, next := range map[string]*Contour{
		"lens":   must(c.Lens(cut, UDL(), via(-0.3i), nil, via(0.6i))),
		"left":   must(c.Reroute(cut, via(0.1i))),
		"across": must(c.Reroute(cut, via(-0.2+0.1i, 0.2-0.1i))),
	} {
		t.Run(name, func(t *testing.T) {
			agrees(t, p, next, 0.6)
			for _, e := range next.Edges() {
				if e.OnCut && !e.Pinned && e.At(0) == 0 {
					t.Errorf("%v is left on the cut", e.Jump)
				}
			}
		})
	}
}

func TestAJunctionMoves(t *testing.T) {
	p := fixture.Painleve(1, 2, -1)
	c := must(Start(p))
	for _, to := range []complex128{0.3 + 0.2i, 0.4i, cmplx.Rect(0.5, math.Pi/6), -0.6} {
		moved := must(c.MoveJunction(0, to))
		agrees(t, p, moved, 1)
		if parts := moved.Parts(); len(parts) != 6 {
			t.Errorf("to %v: %v", to, moved)
		}
	}
}

func TestMistakesAreErrors(t *testing.T) {
	p := fixture.Single(contour.Segment(-1, 1), wave)
	p.Add(contour.Segment(2, 3), wave, contour.Pinned())
	p.AddPole(0.5i, cmat.M2(0, 0, 1, 0))
	c, other := must(Start(p)), must(Start(p))
	part := c.Parts()[0]
	failure := func(_ *Contour, err error) error { return err }
	for want, err := range map[string]error{
		"is empty":                failure(c.Reroute(part, nil)),
		"part's path is empty":    failure(c.Reroute(Part{}, part.Path)),
		"has a gap":               failure(c.Reroute(part, []geom.Piece{{A: -1, B: 1i}, {A: 2i, B: 1}})),
		"not finite":              failure(c.Reroute(part, geom.Polyline(-1, cmplx.NaN(), 1))),
		"the ends of the part":    failure(c.Reroute(part, geom.Polyline(-1, 1i, 2))),
		"another call of Start":   failure(other.Reroute(part, geom.Polyline(-1, 1i, 1))),
		"through a pole":          failure(c.Reroute(part, geom.Polyline(-1, 0.5i, 1))),
		"G2 is pinned":            failure(c.Reroute(c.Parts()[1], geom.Polyline(2, 2+1i, 3))),
		"1 paths for the 3":       failure(c.Lens(part, LDU(), nil)),
		"no junction at 0.3":      failure(c.MoveJunction(0.3, 1i)),
		"G1⁻¹, which is not I":    failure(c.MoveJunction(1, 1i)),
		"G2, which cannot move":   failure(c.MoveJunction(2, 1i)),
		"curve of G2, which cann": failure(c.Redraw(nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	if c.Problem() != p {
		t.Error("an unchanged contour has a new problem")
	}
}

func TestSaddlesAndStationaryPoints(t *testing.T) {
	c := must(Start(fixture.Painleve(1, 2, -1000)))
	if saddles := c.Saddles(c.Parts()[0]); len(saddles) == 0 || cmplx.Abs(saddles[0]*saddles[0]-250) > 1e-4 {
		t.Errorf("the saddle points are %v, want ±√250", saddles)
	}
	c = must(Start(fixture.NLS(2e4, 1e4)))
	stretches := c.Parts()[0].Jump.Stretches(geom.Segment(-3, 3))
	if len(stretches) != 2 || cmplx.Abs(stretches[0].B+0.5) > 1e-6 {
		t.Errorf("the stretches are %v, want two that meet at −0.5", fmt.Sprint(stretches))
	}
}

func TestCostIsOrderedPastOverflow(t *testing.T) {
	last := 0.0
	for x := complex(-10, 0); real(x) > -1e5; x *= 2 {
		cost := must(Start(fixture.Painleve(1, 2, x))).Cost()
		if !(cost > last) || math.IsInf(cost, 1) {
			t.Errorf("at x = %v the cost is %g, after %g", x, cost, last)
		}
		last = cost
	}
}

// The jump has more letters than factors, so that neither form is simply the shorter.
func TestFactorsCancelAgainstTheirJump(t *testing.T) {
	c := must(Start(fixture.Painleve(1, 2, -1)))
	var part Part
	for _, p := range c.Parts()[:4] {
		part = Part{Path: geom.Polyline(0, 0.5), Jump: part.Jump.Mul(p.Jump)}
	}
	f := must(part.Factor(LU()))
	for _, pair := range [][2]Jump{{f[0].Mul(f[1]), part.Jump}, {f[1].Mul(part.Jump.Inverse()), f[0].Inverse()}} {
		if !pair[0].Equal(pair[1]) {
			t.Errorf("the product is %v, want %v", pair[0], pair[1])
		}
	}
	if long := f[0].Mul(f[1]).Mul(f[0]); long.At(0.2).Sub(part.Jump.At(0.2).Mul(f[0].At(0.2))).Norm() > 1e-12 {
		t.Errorf("%v has the wrong value", long)
	}
}
