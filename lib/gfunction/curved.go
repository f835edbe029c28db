package gfunction

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/words"
)

// littleRounding is the predicted error up to which g = 0 is kept. Past it, the prediction can be a hundred times too low.
const littleRounding = 2e-12

// starOf returns the contour of a state with the given jumps, or nil unless it is made of rays from one point.
func starOf(state *model.State, jumps []words.Word) *star {
	if len(state.Poles) > 0 || len(state.Posed.Parts) == 0 {
		return nil
	}
	s := &star{centre: state.Posed.Parts[0].Legs[0].A}
	for i, part := range state.Posed.Parts {
		for _, leg := range part.Legs {
			if !leg.Ray || leg.A != s.centre || part.Rules.Pinned {
				return nil
			}
			jump := jumps[i]
			if leg.Backward {
				jump = jump.Inverse()
			}
			s.rays = append(s.rays, ray{geom.Unit(leg.B), jump.Exp})
		}
	}
	return s
}

// curved looks for the g-function of rays whose jumps share a polynomial phase.
// Those jumps equal entire functions on the rays, to rounding, so nothing has to be checked off the rays.
func (j *job) curved() (*model.State, error) {
	s := starOf(j.state, leavesOf(j.state))
	if s == nil || j.state.Posed.Far != nil || j.state.Symmetry != nil {
		return nil, nil
	}
	data := s.read()
	if data == nil {
		return nil, nil
	}
	m := &monodromy{data.phase, j.growth, data.w}
	plain := m.plain()
	before := m.excess(plain)
	without := m.rounding(plain)
	if (before <= harmful || without <= min(j.Tol/2, littleRounding)) && j.guess == nil {
		return nil, nil
	}
	agree, overflow := data.describes(s, m.radius())
	if !agree {
		return nil, nil
	}
	var ends []complex128
	for _, band := range j.guess {
		ends = append(ends, band[0].A-s.centre, band[len(band)-1].B-s.centre)
	}
	g := m.best(j.Context, plain, ends)
	if excess := m.excess(g); excess <= largeExcess && excess > before-1 && j.guess == nil {
		return nil, nil
	}
	f, err := m.frame(g)
	if err != nil {
		return nil, err
	}
	posed, err := passes.Prepare(j.Context, j.state.Posed) // the seams replace the posed rays
	if err != nil {
		return nil, err
	}
	s.rays = starOf(posed, leavesOf(posed)).rays
	next := (&reframing{f, s, data, posed, map[*words.Atom]*stokesData{}, sync.Mutex{}}).state()
	_, _, doubt := next.Errors()
	// Curved bands take over twice the points. Where they too would miss the tolerance, they must promise a clear gain.
	if 2*doubt > j.Tol && without < 4*doubt && j.guess == nil {
		return nil, nil
	}
	if data.cancelled {
		next = next.Noted("took a product of jumps that cancels to rounding in one entry as exactly zero there")
	}
	if overflow && data.doubt(g.outermost()) > j.Tol/100 {
		next = next.With(model.Record{Obstacle: errors.New("the jumps precisely, since they overflow: give their exponents apart, with AddExp")})
	}
	return next, nil
}

// A reframing replaces the rays of a star by the seams of a framing.
type reframing struct {
	*framing
	*star
	posedData *stokesData
	posed     *model.State

	neighbours map[*words.Atom]*stokesData // by their first jumps
	mu         sync.Mutex
}

// word returns a function of the Wronskians and the phase as a word in the posed jumps.
// For the jumps of a neighbouring problem, it reads those data again.
func (r *reframing) word(name string, f func(d *stokesData, z, drift complex128) (a, s cmat.Matrix)) words.Word {
	leaves := leavesOf(r.posed)
	return words.DerivedExp(name, 2, func(args []words.Word) words.ExpFunc {
		if args[0][0] == leaves[0][0] {
			return func(z complex128) (a, s cmat.Matrix) { return f(r.posedData, z-r.centre, 0) }
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		d, known := r.neighbours[args[0][0].Atom]
		if !known {
			d = starOf(r.posed, args).read()
			r.neighbours[args[0][0].Atom] = d
		}
		return func(z complex128) (a, s cmat.Matrix) {
			if z -= r.centre; d == nil || len(d.phase) != len(r.phase) {
				return cmat.Identity(2).Scale(cmplx.NaN()), cmat.Identity(2)
			}
			return f(d, z, d.at(z)-r.at(z))
		}
	}, leaves...)
}

func (r *reframing) shifted(path []geom.Piece) []geom.Piece {
	path = slices.Clone(path)
	for k := range path {
		path[k].A += r.centre
		path[k].B += r.centre
	}
	return path
}

func (r *reframing) state() *model.State {
	var edges []model.Edge
	for _, s := range r.seams {
		jump := r.word(s.name(), func(d *stokesData, z, drift complex128) (cmat.Matrix, cmat.Matrix) { return s.jump(d.w, z, drift) })
		for _, p := range r.shifted(s.path) {
			edges = append(edges, model.Edge{Piece: p, Jump: jump, Part: -1, Moved: true, Pinned: true})
		}
	}
	atlas := sync.OnceValue(r.atlas)
	gauge := func(near complex128) words.Word {
		near -= r.centre
		at, inDisc := atlas().frameAt(near)
		k := r.posedData.face(near)
		return r.word("frame", func(d *stokesData, z, _ complex128) (a, s cmat.Matrix) {
			// The columns of Φ are ψ·exp(∓θ). Outside the discs the frame has those factors too, and they cancel exactly.
			theta, right := d.at(z), d.w.columns(at(z))
			left := [2]column{{k, 0}, {(k + 1) % r.valleys(), 0}}
			if k%2 == 1 {
				left[0], left[1] = left[1], left[0]
			}
			a, s = d.w.ratio(left, right)
			if inDisc {
				return a, s.Add(cmat.M2(-theta, theta, -theta, theta))
			}
			return a, s.Add(cmat.M2(0, 2*theta, -2*theta, 0))
		}).Inverse()
	}
	far := expand(func(z complex128) complex128 {
		return geom.Scale(float64(r.growth), cmplx.Log(1-r.centre/z)) + r.tail(z-r.centre)
	}, r.outermost()*1.5+geom.Abs(r.centre))
	far.Level, far.Doubt = []complex128{complex(r.level, 0), complex(-r.level, 0)}, r.doubt()
	g := &model.GFunction{At: func(z complex128) complex128 { return atlas().g(z-r.centre) - far.Level[0] }}
	for _, b := range r.links {
		if b.banded() {
			g.Bands = append(g.Bands, r.shifted(geom.Polyline(r.courses[b]...)))
		}
	}
	note := "moved the rays onto the Stokes graph of a g-function with " + describeAll(g.Bands)
	return far.Derive(r.posed, edges, model.Record{Note: note, Gauge: gauge, Doubt: r.doubt(), G: g})
}

// doubt bounds the relative error of the new jumps that comes from reading the phase and the Wronskians off the old ones.
func (r *reframing) doubt() float64 {
	worst := 0.0
	for _, n := range r.nodes {
		for k, l := range n.lines {
			before, after := n.side(k+len(n.lines)-1).first.valley, n.side(k).next.valley
			worst = max(worst, r.posedData.doubts[l.valley][after], r.posedData.doubts[before][after]*math.Exp(min(0, r.data.strength(r.graph, n, k))))
		}
	}
	return worst + r.posedData.doubt(r.outermost())
}

func leavesOf(s *model.State) (leaves []words.Word) {
	for i := range s.Posed.Parts {
		leaves = append(leaves, s.Leaf(i))
	}
	return leaves
}
