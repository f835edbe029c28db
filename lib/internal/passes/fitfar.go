package passes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/analytic"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/words"
)

// P fits the jump on a ray if P₋·G·P₊⁻¹ tends to I. Where that product keeps oscillating, as for the
// parabolic-cylinder problem, P may still fit: G = L·D·U, where D fits and the other two decay
// once they are turned off the ray.

// sideStep returns a step to the left of a cut, so long that any formula for P sees the side.
func sideStep(cut geom.Piece, z complex128) complex128 {
	return geom.Scale(1e-12*(geom.Abs(z)+geom.Abs(cut.A)), 1i*geom.Unit(cut.B))
}

// limitOn extrapolates P to a point on a cut from the left (side 1) or the right (−1).
// It returns the relative error of each column too.
func limitOn(p words.Word, cut geom.Piece, z complex128, side float64) (limit cmat.Matrix, noise float64) {
	step := geom.Scale(side, sideStep(cut, z))
	near := p.At(z + step)
	const base = 16 // steps over which the slope is taken, so that it adds next to no rounding
	change := near.Sub(p.At(z + (base+1)*step)).Scale(1.0 / base)
	rate := relativeChange(change, near)
	// Rounding z changes P by 10⁻⁴ of what the step does.
	return near.Add(change), 1e-14 + 2e-3*rate + base*rate*rate
}

// relativeChange returns the largest ratio of the size of a column of change to that of m.
func relativeChange(change, m cmat.Matrix) (largest float64) {
	size, _ := m.Dims()
	for j := range size {
		var top, bottom float64
		for i := range size {
			top, bottom = top+geom.Abs(change.At(i, j)), bottom+geom.Abs(m.At(i, j))
		}
		largest = max(largest, top/bottom)
	}
	return largest
}

// jumpsAcross reports whether P is discontinuous anywhere along a ray.
func (x *exterior) jumpsAcross(ray geom.Piece) bool {
	for r := x.scale / 300; r < 1e4*x.scale; r *= 2 {
		z := ray.A + geom.Scale(r, geom.Unit(ray.B))
		plus, noise := limitOn(x.p, ray, z, 1)
		minus, _ := limitOn(x.p, ray, z, -1)
		if size := max(plus.Norm(), plus.Inv().Norm()); size < hugeP && relativeChange(plus.Sub(minus), plus) > 50*noise {
			return true
		}
	}
	return false
}

const (
	// noDigits is the relative noise at which P₋·G·P₊⁻¹ says nothing any more.
	noDigits = 1e-4
	// plainNoise is the bound on the noise up to which it is like the rounding of any jump.
	plainNoise = 1e-13
	// lateNoise is the most that counts as the noise of the user's formulas, after a long stretch where the jump is I.
	lateNoise = 1e-6
	// steepTail is the power of decay beyond which nothing is left of a tail, not even its integral, after that stretch.
	steepTail = 2.8
)

// acrossAt returns P₋·G·P₊⁻¹ at a point of a cut, and the noise in it. Entries that are those of I
// to within their noise are made exactly so, since on most cuts P has the jump of Φ. Plain noise
// is left alone unless flush is set.
func acrossAt(p, jump words.Word, cut geom.Piece, z complex128, flush bool) (g cmat.Matrix, noise float64) {
	plus, plusNoise := limitOn(p, cut, z, 1)
	minus, minusNoise := limitOn(p, cut, z, -1)
	g, plus = jump.At(z), plus.Inv()
	terms := entrywise.Abs(minus).Mul(entrywise.Abs(g)).Mul(entrywise.Abs(plus))
	size, _ := g.Dims()
	var buffer [9]complex128
	entries := minus.Mul(g).Mul(plus).AppendEntries(buffer[:0])
	for k, e := range entries {
		rounding, unit := real(terms.At(k/size, k%size))*(plusNoise+minusNoise), complex128(0)
		if k/size == k%size {
			unit = 1
		}
		if noise = max(noise, rounding); !(rounding < noDigits*max(1, geom.Abs(e))) {
			entries[k] = cmplx.NaN()
		} else if (flush || rounding > plainNoise) && geom.Abs(e-unit) <= rounding {
			entries[k] = unit
		}
	}
	return cmat.New(size, size, entries), noise
}

// across returns the word for P₋·G·P₊⁻¹ on a cut that runs outward.
func (x *exterior) across(cut geom.Piece, jump words.Word) words.Word {
	t := x.trends[cut]
	flush := t.gone < math.Inf(1) || t.lost > 0 // it would put a step into a tail that is followed far below the noise
	return words.Derived("P₋·"+jump.String()+"·P₊⁻¹", jump[0].Atom.Size, func(args []words.Word) words.Func {
		identity := cmat.Identity(jump[0].Atom.Size)
		return func(z complex128) cmat.Matrix {
			g, _ := acrossAt(args[1], args[0], cut, z, flush)
			d := g.DistanceToIdentity()
			onlyNoise := geom.Abs(z-x.centre) > t.quiet && d < lateNoise
			if onlyNoise && (flush || t.rate > steepTail || d > plainNoise/10) {
				return identity
			}
			return g
		}
	}, jump, x.p)
}

// A trend is what P₋·G·P₊⁻¹ does along a ray.
type trend struct {
	fits       bool       // it tends to I
	oscillates bool       // too often for collocation, before it gets there
	gone       float64    // the distance beyond which it is I; +Inf if it decays like a power
	quiet      float64    // the radius beyond which it is only noise; +Inf if there is none
	rate       float64    // the power with which it decays there
	lost       float64    // a bound on ∫‖G − I‖ over what is hidden in the noise
	hidden     float64    // the same for what may lie just below the noise where the jump ends
	at         complex128 // a place to name if it does not fit
	misfit     float64    // its distance from I there
}

// trend follows the jump of a ray outward from its start.
func (x *exterior) trend(e model.Edge) trend {
	const (
		ratio    = 1.3
		decades  = 26 // samples in three decades
		window   = 6  // samples that cannot all be zeros of an oscillation
		faint    = 1e-13
		steepest = 12 // power of decay; an exponential falls faster where it is faint
	)
	conjugated := conjugatedBy(x.along(e.Piece), e.Jump)
	at := func(z complex128) (cmat.Matrix, float64) { return conjugated.At(z), 0 }
	if cut, sense := x.cutAlong(e.Piece); sense != 0 {
		at = func(z complex128) (cmat.Matrix, float64) { return acrossAt(x.p, e.Jump, cut, z, true) }
	}
	start := geom.Abs(e.A - x.centre)
	distance := func(k int) float64 { return start * (math.Pow(ratio, float64(k)) - 1) }
	point := func(k int) complex128 { return e.A + geom.Scale(distance(k), geom.Unit(e.B)) }
	var strengths, noises []float64
	last, finite := -1, 0 // the last live sample, and the number up to the last finite one
	for k := 0; distance(k) < 1e18 && k < max(last, 0)+2*decades; k++ {
		g, noise := at(point(k))
		strengths, noises = append(strengths, sampling.Strength(g)), append(noises, noise)
		if g.IsFinite() {
			if finite = k + 1; strengths[k] > lateNoise || strengths[k] > faint && k <= last+2*window {
				last = k
			}
		}
	}
	named := max(0, min(window, last))
	t := trend{fits: finite > 0, gone: distance(last + 1), at: point(named), misfit: strengths[named]}
	if t.quiet = math.Inf(1); last+2*window < len(strengths) {
		t.quiet = start + distance(last+2*window)
	}
	if k := last + 1; k < finite && noises[k] < noDigits {
		t.hidden = noises[k] * (start + distance(k)) / steepest
	}
	if last < 0 {
		return t
	}
	envelope := func(k int) float64 { return slices.Max(strengths[max(0, k-window+1) : k+1]) }
	fades := envelope(last) < envelope(max(last-decades, min(last, window-1)))/2 || strengths[last] < 1e-3*envelope(last)
	drops := last+1 < finite && !math.IsInf(strengths[last+1], 1) && noises[last+1] < strengths[last]/4
	t.fits = envelope(last) < 10*faint || drops || fades && strengths[last] < 1
	if last > 0 {
		t.rate = math.Log(strengths[last-1]/strengths[last]) / math.Log(ratio)
	}
	if (last > decades || strengths[last] < 100*faint) && !(t.rate > steepest) {
		t.gone, t.hidden = math.Inf(1), 0
	}
	// A tail that ends in overflow, not in noise, is continued by collocation.
	if !drops && last+1 < len(noises) && noises[last+1] > plainNoise && noises[last+1] < math.Inf(1) {
		t.lost = strengths[last] * (start + distance(last)) / max(1, t.rate-1)
	}
	for k := last; k >= 0; k-- {
		if strengths[k] > 1e-8 && strengths[k] < math.Inf(1) {
			const step = 1e-6
			here, _ := at(point(k))
			next, _ := at(point(k) + geom.Scale(step*(start+distance(k)), geom.Unit(e.B)))
			t.oscillates = !(next.Sub(here).Norm() < 1e3*step*strengths[k])
			break
		}
	}
	return t
}

func (t trend) complaint() error {
	const text = "the behaviour P at infinity does not fit the jump: P₋·G·P₊⁻¹ must tend to I along the ray, but it "
	if t.misfit > hugeP {
		return fmt.Errorf(text+"overflows near z = %s (if it decays farther out, put the exponential of P into the jumps)", geom.Show(t.at))
	}
	return fmt.Errorf(text+"is %.3g away at z = %s", t.misfit, geom.Show(t.at))
}

// fit checks P against the jump on each ray, and opens a lens where that is needed.
func (x *exterior) fit(ctx context.Context, s *model.State) (*model.State, error) {
	x.trends = map[geom.Piece]trend{}
	lost := 0.0
	for _, e := range s.Edges {
		if !e.Ray {
			continue
		}
		t := x.trend(x.tail(e, 1.25*max(cmp.Or(x.radius, x.scale), geom.Abs(e.A-x.centre))))
		cut, sense := x.cutAlong(e.Piece)
		if !t.fits || t.oscillates && sense != 0 {
			lens, err := x.lens(ctx, s, e)
			switch {
			case lens != nil:
				s, t = lens.open(s, e), x.trend(lens.rays[1])
			case ctx.Err() != nil:
				return nil, ctx.Err()
			case t.fits:
			case math.IsInf(t.misfit, 1) && !e.Jump.At(t.at).IsFinite():
				return nil, s.Posed.Blame(e.Part, e.Jump.Explain(t.at))
			case err != nil:
				return nil, s.Posed.Blame(e.Part, fmt.Errorf("P₋·G·P₊⁻¹ oscillates without end, and no lens opens: %w", err))
			default:
				return nil, s.Posed.Blame(e.Part, t.complaint())
			}
		}
		lost += t.lost + t.hidden
		x.trends[cut] = t
	}
	return s.With(model.Record{Lost: lost}), nil
}

// tail returns what lies beyond a radius of the ray.
func (x *exterior) tail(e model.Edge, radius float64) model.Edge {
	e.A = x.crossing(e.Piece, radius)
	return e
}

// A farLens replaces the tail of a ray by three rays, from right to left, for the factors of its jump.
type farLens struct {
	rays  [3]model.Edge
	valid []model.Region
}

// lens returns nil if no factors serve, with the singularity that stood in the way, if any.
func (x *exterior) lens(ctx context.Context, s *model.State, ray model.Edge) (_ *farLens, obstacle error) {
	const (
		largestOrder = 4 // of the jumps whose orders of elimination are all tried
		tries        = 8 // each starts beyond a singularity
	)
	if s.Size > largestOrder || !ray.Movable() {
		return nil, nil
	}
	tail, permutations := x.tail(ray, 1.25*max(x.radius, x.scale)), combin.Permutations(s.Size, s.Size)
	for _, permutation := range permutations {
		order := words.Order{Rows: permutation, Cols: permutation, Blocks: permutations[0][1:]}
		var factors [3]words.Word
		for k, name := range [3]string{"L", "D", "U"} {
			factors[k] = words.Factor(name+"("+ray.Jump.String()+")", ray.Jump, k, order.Factor)
		}
		for range tries {
			lens, err := x.turned(ctx, s, tail, factors)
			if lens != nil {
				return lens, nil
			}
			fault := new(analytic.Fault)
			if !errors.As(err, &fault) {
				break
			}
			if obstacle = err; fault.Wide {
				return nil, err
			}
			tail = x.tail(ray, 1.3*max(geom.Abs(fault.At-x.centre), geom.Abs(tail.A-x.centre)))
		}
	}
	return nil, obstacle
}

// open returns the state in which a ray ends in the lens.
func (l *farLens) open(s *model.State, ray model.Edge) *model.State {
	near, tail := ray, l.rays[1]
	near.Piece, tail.Jump = geom.Segment(ray.A, tail.A), words.Product(l.rays[0].Jump, tail.Jump, l.rays[2].Jump)
	others := slices.DeleteFunc(slices.Clone(s.Edges), func(e model.Edge) bool { return e.Piece == ray.Piece })
	s = s.WithEdges(append(others, near.Forward(), tail))
	for _, side := range [2]model.Edge{l.rays[0], l.rays[2]} {
		sweep := model.Sweep{F: side.Jump, Old: []geom.Piece{tail.Piece}, New: []geom.Piece{side.Piece}, Like: side}
		sweep.Conjugate = func(left, jump, right words.Word) words.Word { return words.Product(left, jump, right) }
		edges, rays, gauge := sweep.Over(s.Edges)
		s = s.Derive(append(edges, rays...), model.Record{Gauge: gauge})
	}
	return s.With(model.Record{Note: "opened a lens from z = " + geom.Show(tail.A) + " to infinity", Valid: l.valid})
}

// turned returns the lens for three factors, or nil if they do not all fit.
func (x *exterior) turned(ctx context.Context, s *model.State, tail model.Edge, factors [3]words.Word) (*farLens, error) {
	lens := &farLens{rays: [3]model.Edge{tail, tail, tail}}
	rays := &lens.rays
	rays[1].Jump = factors[1]
	if t := x.trend(rays[1]); !t.fits || t.oscillates || t.lost > 0 {
		return nil, nil
	}
	for k := 0; k < 3; k += 2 {
		side, room := float64(k-1), math.Pi
		for _, e := range s.Edges {
			if angle := side * cmplx.Phase(e.B/tail.B); e.Ray && angle > -1e-9 {
				if _, same := e.Holds(tail.A); !same {
					room = min(room, angle)
				}
			}
		}
		rays[k].Jump, rays[k].Moved = factors[k], true
		var t trend
		// The first suits exp(iz) and exp(iz²), and the later ones suit higher powers.
		for _, angle := range [...]float64{math.Pi / 4, math.Pi / 8, math.Pi / 16, math.Pi / 32} {
			if rays[k].B = tail.B * cmplx.Rect(1, side*angle); angle < 0.51*room {
				if t = x.trend(rays[k]); t.fits && t.gone < math.Inf(1) {
					break
				}
			}
		}
		if !t.fits || math.IsInf(t.gone, 1) {
			return nil, nil
		}
		if t.gone == 0 && sampling.Strength(factors[k].At(tail.A)) == 0 {
			continue
		}
		length := 4 * max(t.gone, geom.Abs(tail.A-x.centre))
		wedge := []complex128{tail.A, tail.A + geom.Scale(length, geom.Unit(tail.B)), tail.A + geom.Scale(length, geom.Unit(rays[k].B))}
		if err := analytic.Admissible(ctx, factors[k], geom.Polygon(wedge...)); err != nil {
			return nil, err
		}
		lens.valid = append(lens.valid, model.Region{Word: factors[k], Rim: geom.Polygon(wedge...)})
	}
	return lens, nil
}
