// Package tails brings the rays whose jumps decay slowly to a form that collocation can take.
//
// A ray whose jump decays only like a power is sampled on rungs that double in length. Up to the last
// rung with a feature, it becomes ordinary panels. Beyond, a jump that is smooth in 1/z takes one panel
// that reaches infinity. Any other makes the tails open: panels grow geometrically until what lies
// beyond acts on Φ as a constant factor, and a last panel with a constant jump stands for that.
// The residue of an open tail comes from a ladder, if it exists.
package tails

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/cheb"
	"rhp/lib/internal/ladder"
	"rhp/lib/internal/model"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

// Rungs is the number of rungs that are sampled. They reach 1e18 times the start of the tail.
const Rungs = 60

// rationalTries is the number of rungs from which a panel to infinity is tried. It must start beyond the poles beside the ray.
const rationalTries = 9

// A Tail is a ray, seen as the points Centre + r·Direction for r from Start on.
type Tail struct {
	model.Edge
	Centre, Direction complex128
	Start             float64
	Floors            []float64 // for each entry, the rounding that does not shrink with G − I
	blur              float64   // the error of a continued formula, times r
}

// New returns the tail for a ray that has been cut off.
func New(e model.Edge) *Tail {
	return &Tail{Edge: e, Centre: e.A - e.B, Direction: geom.Unit(e.B), Start: geom.Abs(e.B)}
}

// Point returns the point at the radius r.
func (t *Tail) Point(r float64) complex128 {
	if r == t.Start {
		return t.A
	}
	return t.Centre + geom.Scale(r, t.Direction) + 0
}

// Excess returns G − I at the radius r.
func (t *Tail) Excess(r float64) cmat.Matrix {
	return t.Jump.At(t.Point(r)).Sub(cmat.Identity(t.Jump[0].Atom.Size))
}

// A Rung holds each entry of a matrix function at the nodes 1/r of ladder.Grid, from r = 2·Near to Near.
type Rung struct {
	Near    float64
	Entries [][]complex128
}

// Radius returns that of node n.
func (g Rung) Radius(n int) float64 { return g.Near / ladder.Node(1, 0, n) }

// SampleRungs returns f on the rungs from a radius on, as long as it is finite.
func SampleRungs(from float64, count int, f func(r float64) cmat.Matrix) []Rung {
	var rungs []Rung
	var buffer []complex128
	for k := range count {
		g := Rung{Near: math.Ldexp(from, k)}
		for n := range ladder.Grid.T {
			value := f(g.Radius(n))
			if !value.IsFinite() {
				return rungs
			}
			if buffer = value.AppendEntries(buffer[:0]); n == 0 {
				g.Entries = zla.Vectors(len(buffer), len(ladder.Grid.T))
			}
			for e, v := range buffer {
				g.Entries[e][n] = v
			}
		}
		rungs = append(rungs, g)
	}
	return rungs
}

// floor returns the error of entry e at the radius r that is no fault of the sampling.
func (t *Tail) floor(e int, r float64) float64 { return t.Floors[e] + t.blur/r }

// MeasureFloors finds the entries that are differences of numbers of size one, as those on the diagonal are.
// Their rounding shows where they are small. The others keep their relative accuracy, unless they are logarithms.
func (t *Tail) MeasureFloors(rungs []Rung, logarithmic bool) {
	size := t.Jump[0].Atom.Size
	t.Floors = make([]float64, size*size)
	for e := range t.Floors {
		seen := false
		for _, g := range rungs {
			height, noise := zla.Largest(g.Entries[e]), ladder.Roughness(g.Entries[e])
			seen = seen || height > 0
			if seen && (e/size == e%size || logarithmic) {
				t.Floors[e] = max(t.Floors[e], wide.Epsilon)
			}
			overOwnRounding := noise > max(100*wide.Epsilon*height, wide.Epsilon/200)
			roundingOfOne := noise < min(1e3*wide.Epsilon, height/300)
			if height < 1e-3 && overOwnRounding && roundingOfOne && 4*noise > t.Floors[e] && t.isNoisy(e, g.Near) {
				t.Floors[e] = max(wide.Epsilon, 4*noise)
			}
		}
	}
}

// isNoisy tells rounding from an oscillation that a rung just fails to resolve, by differences of high order.
func (t *Tail) isNoisy(e int, r float64) bool {
	const order, samples = 6, 16
	size := t.Jump[0].Atom.Size
	var values [samples]complex128
	for k := range values {
		values[k] = t.Excess(r*(1.1+float64(k)*1e-3)).At(e/size, e%size)
	}
	lower := 0.0 // the differences of a smooth function fall with their order, and those of rounding rise
	for n := range order {
		lower = zla.Largest(values[:samples-n])
		for k := range samples - n - 1 {
			values[k] = values[k+1] - values[k]
		}
	}
	return zla.Largest(values[:samples-order]) > max(wide.Epsilon/10, lower)
}

// lastFeature returns the number of rungs up to the last that is not resolved, and matters with the given weight for dz.
func (t *Tail) lastFeature(rungs []Rung, weight func(r float64) float64, threshold float64) int {
	spent := 0.0
	for k, g := range slices.Backward(rungs) {
		for e, values := range g.Entries {
			if rough := ladder.Roughness(values) - 2*t.floor(e, g.Near); rough > 1e-12*zla.Largest(values) {
				spent += rough * g.Near * weight(g.Near)
			}
		}
		if spent > threshold {
			return k + 1
		}
	}
	return 0
}

// rationalMiss returns ∫|G − p| |dz| over the rungs, for the polynomial p in 1/r that a panel to infinity
// from the first of them would take. It is +Inf if the jump is too close to its rounding there to tell.
func (t *Tail) rationalMiss(rungs []Rung) float64 {
	grid, near := cheb.Of(25), rungs[0].Near
	size := t.Jump[0].Atom.Size
	// G − I = τ·v(τ) for τ = near/r, and v is interpolated without its value at τ = 0.
	n := len(grid.T) - 1
	taus, weights, values := make([]float64, n), make([]float64, n), zla.Vectors(size*size, n)
	for j := range n {
		taus[j] = (1 - grid.T[j]) / 2
		weights[j] = float64(1-j%2*2) * taus[j]
		for e, v := range t.Excess(near / taus[j]).AppendEntries(nil) {
			values[e][j] = geom.Scale(1/taus[j], v)
		}
	}
	weights[0] /= 2
	basis, miss := make([]complex128, n), 0.0
	for _, g := range rungs {
		for node := 1; node < len(ladder.Grid.T); node += 2 {
			tau, sum := near/g.Radius(node), 0.0
			for j := range basis {
				basis[j] = complex(weights[j]/(tau-taus[j]+1e-300), 0)
				sum += real(basis[j])
			}
			for e, v := range values {
				floor := t.floor(e, g.Near) + 2*wide.Epsilon*zla.Largest(rungs[0].Entries[e])*tau
				gap := geom.Abs(geom.Scale(tau/sum, zla.Dot(basis, v)) - g.Entries[e][node])
				miss += max(0, gap-floor*(3+float64(2*n*n)*tau)-100*wide.Epsilon*zla.Largest(rungs[0].Entries[e])*tau) * g.Near / 10
			}
		}
	}
	for e, floor := range t.Floors {
		if height := zla.Largest(rungs[0].Entries[e]); height < 1e7*floor && height > 10*floor {
			miss += height * near
		}
	}
	return miss
}

// explain says why the jump is not finite on the rung that starts at the given radius.
func (t *Tail) explain(near float64) error {
	for n := len(ladder.Grid.T) - 1; n > 0; n-- {
		if r := (Rung{Near: near}).Radius(n); !t.Excess(r).IsFinite() {
			return t.Jump.Explain(t.Point(r))
		}
	}
	return t.Jump.Explain(t.Point(2 * near))
}
