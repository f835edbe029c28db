package colloc

import (
	"errors"
	"fmt"
	"math/cmplx"
	"slices"
	"testing"

	"rhp/lib/cmat"
	"rhp/lib/contour"
	"rhp/lib/internal/fixture"
)

// factored returns the jump G₋·diag(t^κ)·G₊ for a function t that winds once, and factors that mix all columns.
// Those are polynomials in 1/t and t with determinant one.
func factored(t func(complex128) complex128, indices ...int) func(complex128) cmat.Matrix {
	size := len(indices)
	return func(z complex128) cmat.Matrix {
		w := t(z)
		minus, middle, plus := make([]complex128, size*size), make([]complex128, size), make([]complex128, size*size)
		for i, k := range indices {
			minus[i*size+i], middle[i], plus[i*size+i] = 1, cmplx.Pow(w, complex(float64(k), 0)), 1
			for j := range i {
				minus[i*size+j], plus[j*size+i] = 0.4/w*(1-1/w), 0.3i*(1-w)
			}
		}
		return cmat.New(size, size, minus).Mul(cmat.Diag(middle...)).Mul(cmat.New(size, size, plus))
	}
}

func wantIndices(t *testing.T, p *contour.Problem, want ...int) {
	t.Helper()
	_, err := Collocate(p)
	got, ok := errors.AsType[*IndexError](err)
	want, index := slices.Sorted(slices.Values(want)), 0
	slices.Reverse(want)
	for _, k := range want {
		index += k
	}
	if !ok || !errors.Is(err, ErrNotUnique) || !slices.Equal(got.Partial, want) || got.Index != index {
		t.Errorf("got %v, want the indices %v", err, want)
	}
}

func TestTheErrorCarriesThePartialIndices(t *testing.T) {
	cases := [][]int{{2}, {-1}, {1, -1}, {1, 0}, {0, -3}, {2, 2}, {-4, 4}, {3, -1}, {1, 0, -1}, {0, 2, 0}}
	for _, indices := range cases {
		t.Run(fmt.Sprint("circle", indices), func(t *testing.T) {
			turn := func(z complex128) complex128 { return (z - 0.2) / 2 }
			wantIndices(t, fixture.Single(contour.Circle(0.2, 2), factored(turn, indices...)), indices...)
		})
	}
	for _, indices := range [][]int{{1, -1}, {-2, 2}, {1, 0}} {
		t.Run(fmt.Sprint("line", indices), func(t *testing.T) {
			turn := func(z complex128) complex128 { return (z - 1i) / (z + 1i) }
			wantIndices(t, fixture.Single(contour.Line(0, 0), factored(turn, indices...)), indices...)
		})
	}
}

func TestIndicesOfADegreeAboveTheNumberOfNodes(t *testing.T) {
	const nodes = 30
	p := contour.NewProblem()
	for k := range nodes {
		p.AddPole(complex(float64(k), 0), cmat.M2(0, 1, 0, 0))
	}
	p.GrowLike(nodes+2, -nodes-2)
	wantIndices(t, p, 2, -2)
}

// Legendre polynomials exist for every degree, though collocation without a g-function has no digit of them.
func TestLostDigitsAreNoIndices(t *testing.T) {
	p := fixture.Single(contour.Segment(-1, 1), func(complex128) cmat.Matrix { return cmat.M2(1, 1, 0, 1) })
	p.GrowLike(20, -20)
	if _, err := Collocate(p); err == nil || errors.As(err, new(*IndexError)) {
		t.Error(err)
	}
}
