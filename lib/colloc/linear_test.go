package colloc

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

// bands has n bands whose jump is exp(2πi·a) for one matrix a, so Φ is the product of a power for each.
func bands(n int, a cmat.Matrix) (*contour.Problem, matrixFunc) {
	p := contour.NewProblem()
	centre := func(k int) complex128 { return complex(3*float64(k%4), 1.5*float64(k/4)) }
	for k := range n {
		p.Add(contour.Segment(centre(k)-1, centre(k)+1), constant(a.Scale(2i*math.Pi).Exp()))
	}
	return p, func(z complex128) cmat.Matrix {
		phi := cmat.Identity(2)
		for k := range n {
			phi = phi.Mul(cutPower(a)(z - centre(k)))
		}
		return phi
	}
}

var quarterTurn = cmat.M2(0, -0.25i, 0.25i, 0)

func TestManyBands(t *testing.T) {
	p, phi := bands(11, quarterTurn)
	sol := mustSolve(t, p)
	if sol.mesh.illConditioned {
		t.Error("loose factors did not serve")
	}
	near(t, "the residue", sol.Residue(), quarterTurn.Scale(22), min(1e-9, sol.ErrorEstimate()))
	random := rand.New(rand.NewPCG(1, 2))
	for k := range 300 {
		z := complex(14*random.Float64()-2, 6*random.Float64()-1) * complex(math.Pow(10, float64(k/100*(k%5))), 0)
		near(t, "Φ", sol.At(z), phi(z), 1e-9)
	}
}

func TestLargeSolveDoesNotDependOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first cmat.Matrix
	for cores := 1; cores <= 5; cores += 4 {
		runtime.GOMAXPROCS(cores)
		p, _ := bands(5, quarterTurn)
		sol := mustSolve(t, p)
		if got := sol.Residue().Add(sol.At(1 + 1i)).Scale(complex(sol.ErrorEstimate(), 0)); cores == 1 {
			first = got
		} else if got.Sub(first).Norm() != 0 {
			t.Errorf("%d cores change the result", cores)
		}
	}
}

func TestLongPanels(t *testing.T) {
	few := mustSolve(t, fixture.Painleve(1, 2, -1), contour.WithPoints(60))
	many := mustSolve(t, fixture.Painleve(1, 2, -1), contour.WithPoints(260))
	if many.mesh.illConditioned || many.density.coarsened().count > many.Points()/2 {
		t.Errorf("loose factors did not serve, or At takes %d points", many.density.coarsened().count)
	}
	near(t, "the residue", many.Residue(), few.Residue(), 1e-12)
	near(t, "Φ", many.At(0.3+0.2i), few.At(0.3+0.2i), 1e-12)

	// Here every point is needed. Φ₊ is the jump, and Φ₋ is 1.
	jump := scalar(func(z complex128) complex128 { return 2 + cmplx.Pow(z, 130) })
	sol := mustSolve(t, fixture.Single(contour.Circle(0, 1), jump), contour.WithPoints(200))
	near(t, "Φ for a fast jump", sol.At(0.99i), jump(0.99i), 1e-9)
}

// The compressed matrix has the condition number of the true one, whether that is small or large, and square or tall.
func TestCondOfCompressedSystems(t *testing.T) {
	toeplitz := fixture.Single(contour.Circle(0, 1), func(z complex128) cmat.Matrix {
		e := cmplx.Pow(z, 30) * cmplx.Exp(z-1/z)
		return cmat.M2(e, 1, 0, 1/e)
	})
	for i, sol := range []*Solution{
		mustSolve(t, fixture.PainleveLensed(1, 2, -10), contour.WithPoints(24)),
		mustSolve(t, fixture.Painleve(1, 2, -6), contour.WithPoints(40)),
		mustSolve(t, toeplitz),
	} {
		sys, err := newSystem(sol.mesh, true)
		if err == nil {
			err = sys.factor(0, true)
		}
		if err != nil || sys.unknowns <= looseUnknowns || sys.oversampled != (i == 2) {
			t.Fatalf("problem %d does not test what it is meant to: %v", i, err)
		}
		want := sys.largestSingularValue(sys.factors.Multiply, sys.factors.MultiplyTrans) * sys.inverseNorm()
		if got := sol.Cond(); !(math.Abs(got/want-1) < 0.03) {
			t.Errorf("problem %d: κ = %g, want %g", i, got, want)
		}
	}
}

func TestSolutionsLetGoOfTheirFactors(t *testing.T) {
	family := func(a float64) *contour.Problem {
		p, _ := bands(2, quarterTurn.Scale(complex(a, 0)))
		return p
	}
	sol := mustSolve(t, family(1))
	held := sol.system.Value()
	with, err := sol.Derivative(family, 1)
	if runtime.KeepAlive(held); err != nil {
		t.Fatal(err)
	}
	if runtime.GC(); sol.system.Value() != nil {
		t.Error("the solution keeps its factors from the collector")
	}
	without, err := sol.Derivative(family, 1)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the derivative", with.Residue(), quarterTurn.Scale(4), 1e-9)
	near(t, "the derivative from new factors", without.Residue(), with.Residue(), 0)
}

func TestLeastSquaresLowersTheResidual(t *testing.T) {
	sol := mustSolve(t, fixture.Single(contour.Circle(0, 1), func(z complex128) cmat.Matrix {
		e := cmplx.Pow(z, 30) * cmplx.Exp(z-1/z)
		return cmat.M2(e, 1, 0, 1/e)
	}))
	sys, err := newSystem(sol.mesh, false)
	if err != nil || !sys.oversampled {
		t.Fatal("the system is not oversampled:", err)
	}
	x := sys.rightHandSides()
	if err := sys.solve(x); err != nil {
		t.Fatal(err)
	}
	before, after := sys.residuals(sys.rightHandSides(), x), sys.residuals(sys.rightHandSides(), sys.leastSquares(x))
	if !(length(after[0]) < 0.8*length(before[0])) {
		t.Errorf("the residual goes from %g to %g", length(before[0]), length(after[0]))
	}
}
